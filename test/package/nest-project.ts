// A NestJS project as its own documentation has it, written with no thought of this package.

const compilerOptions = {
  module: 'nodenext',
  target: 'ES2023',
  declaration: true,
  emitDecoratorMetadata: true,
  experimentalDecorators: true,
  isolatedModules: true,
  esModuleInterop: true,
  strictNullChecks: true,
  skipLibCheck: true,
  sourceMap: true,
  outDir: './dist',
};

export const JEST = {
  moduleFileExtensions: ['js', 'json', 'ts'],
  rootDir: 'src',
  testRegex: '.*\\.spec\\.ts$',
  transform: { '^.+\\.(t|j)s$': 'ts-jest' },
  testEnvironment: 'node',
};

export const noteEntity = (length: number) => `
import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';

@Entity()
export class Note {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ length: ${length} }) text!: string;
}`;

/** The root module, with TypeORM's module, with ours, or with ours and the options of theirs. */
export function appModule(root: 'theirs' | 'ours' | 'renamed', extension = ''): string {
  const [imports, module] = {
    theirs: [
      `import { AppDataSource } from './data-source${extension}';`,
      'TypeOrmModule.forRoot(AppDataSource.options)',
    ],
    ours: [
      "import { TypeormBundleModule } from 'typeorm-bundle/nest';",
      'TypeormBundleModule.forRoot()',
    ],
    renamed: [
      `import { TypeormBundleModule } from 'typeorm-bundle/nest';
      import { NoteSubscriber } from './notes/note.subscriber${extension}';`,
      `TypeormBundleModule.forRootAsync({
        useFactory: () => ({
          type: 'mysql',
          url: process.env.DATABASE_URL,
          autoLoadEntities: true,
          subscribers: [NoteSubscriber],
        }),
      })`,
    ],
  }[root];
  return `
import { Module } from '@nestjs/common';
import { TypeOrmModule } from '@nestjs/typeorm';
${imports}
import { Note } from './notes/note.entity${extension}';
import { NotesService } from './notes/notes.service${extension}';

@Module({ imports: [${module}, TypeOrmModule.forFeature([Note])], providers: [NotesService] })
export class AppModule {}`;
}

/** Imports end in `extension`, which only ES modules need. */
export function nestFiles(extension: '.js' | ''): Record<string, string | object> {
  const folder = extension ? 'import.meta.dirname' : '__dirname';
  return {
    'tsconfig.json': { compilerOptions },
    'tsconfig.build.json': {
      extends: './tsconfig.json',
      compilerOptions: extension ? { rootDir: 'src' } : {},
      exclude: ['node_modules', 'dist', '**/*spec.ts'],
    },
    'src/app.module.ts': appModule('theirs', extension),
    'src/notes/note.entity.ts': noteEntity(20),
    'src/data-source.ts': `
import { DataSource } from 'typeorm';

export const AppDataSource = new DataSource({
  type: 'mysql',
  url: process.env.DATABASE_URL,
  extra: { allowPublicKeyRetrieval: true },
  entities: [${folder} + '/**/*.entity{.ts,.js}'],
  subscribers: [${folder} + '/**/*.subscriber{.ts,.js}'],
  migrations: [${folder} + '/migrations/*{.ts,.js}'],
});`,
    'src/notes/note.subscriber.ts': `
import { EventSubscriber, type InsertEvent } from 'typeorm';
import { Note } from './note.entity${extension}';

@EventSubscriber()
export class NoteSubscriber {
  listenTo() { return Note; }
  beforeInsert({ entity }: InsertEvent<Note>) { entity.text += '!'; }
}`,
    'src/notes/notes.service.ts': `
import { Injectable } from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import { Repository } from 'typeorm';
import { Note } from './note.entity${extension}';

@Injectable()
export class NotesService {
  constructor(@InjectRepository(Note) private readonly notes: Repository<Note>) {}

  async add(text: string): Promise<Note> {
    const { id } = await this.notes.save(this.notes.create({ text }));
    return this.notes.findOneByOrFail({ id });
  }
}`,
    'src/main.ts': `
import { NestFactory } from '@nestjs/core';
import { AppModule } from './app.module${extension}';
import { Note } from './notes/note.entity${extension}';
import { NotesService } from './notes/notes.service${extension}';

async function bootstrap() {
  const app = await NestFactory.createApplicationContext(AppModule, { logger: ['error'] });
  const note = await app.get(NotesService).add('from main');
  console.log(note instanceof Note, note.text);
  await app.close();
}
void bootstrap();`,
    'src/migrations/1700000000000-Init.ts': `
import type { MigrationInterface, QueryRunner } from 'typeorm';

export class Init1700000000000 implements MigrationInterface {
  async up(queryRunner: QueryRunner): Promise<void> {
    await queryRunner.query(\`CREATE TABLE note (id int NOT NULL AUTO_INCREMENT,
      text varchar(20) NOT NULL, PRIMARY KEY (id)) ENGINE=InnoDB\`);
  }

  async down(queryRunner: QueryRunner): Promise<void> {
    await queryRunner.query('DROP TABLE note');
  }
}`,
  };
}

export const NEST_SPEC = `
import { Test } from '@nestjs/testing';
import { AppModule } from '../app.module';
import { Note } from './note.entity';
import { NotesService } from './notes.service';

it('adds a note', async () => {
  const app = await Test.createTestingModule({ imports: [AppModule] }).compile();
  const note = await app.get(NotesService).add('from jest');
  await app.close();
  expect(note).toBeInstanceOf(Note);
  expect(note.text).toBe('from jest!');
}, 300_000);`;

/** The factory is not exported, so only its own copy of typeorm-extension knows of it. */
export const SEEDS = {
  'src/config/autoload/seeds.global.ts': `export default {
    doctrine: { seeds: { orm_default: { paths: 'src/seeds', factories: 'src/factories' } } },
  };`,
  'src/factories/note.ts': `
import { setSeederFactory } from 'typeorm-extension';
import { Note } from '../notes/note.entity';

setSeederFactory(Note, () => Object.assign(new Note(), { text: 'sown' }));`,
  'src/seeds/notes.ts': `
import type { DataSource } from 'typeorm';
import type { SeederFactoryManager } from 'typeorm-extension';
import { Note } from '../notes/note.entity';

export class Notes {
  async run(_source: DataSource, factories: SeederFactoryManager) {
    await factories.get(Note).saveMany(2);
  }
}`,
};
