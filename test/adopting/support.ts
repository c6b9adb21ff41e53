import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { createDatabase, queryMysql } from '../support/database.js';
import { CHECKOUT, createProject, type Files } from '../support/project.js';

export const note = (length: number, more = '') => `
  import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
  @Entity() export class Note {
    @PrimaryGeneratedColumn() id!: number;
    @Column({ length: ${length} }) text!: string;
    ${more}
  }`;

export const CREATE_NOTE =
  'CREATE TABLE note (id int NOT NULL AUTO_INCREMENT PRIMARY KEY, text varchar(20) NOT NULL)';

export const migration = (name: string, up: string, down = 'DO 1') => `
  export class ${name} {
    async up(runner: any) { await runner.query(${JSON.stringify(up)}); }
    async down(runner: any) { await runner.query(${JSON.stringify(down)}); }
  }`;

export const dataSource = (exported = 'export const AppDataSource =', more = '', call = '') =>
  `
  import { DataSource } from 'typeorm';
  ${exported} new DataSource({
    type: 'mysql',
    url: process.env.APP_URL,
    entities: [__dirname + '/**/*.entity{.ts,.js}'],
    migrations: ['src/migrations/*.ts'],
    ${more}
  })${call};`.replace(/^ {2}/gm, '');

/** The options with which stock TypeORM can sign in to the test server. */
export async function stockOptions(url: string) {
  const [setting] = await queryMysql(url, "SHOW VARIABLES LIKE 'require_secure_transport'");
  const ssl = setting?.Value === 'ON' ? { rejectUnauthorized: false } : undefined;
  return { type: 'mysql', url, ssl, extra: { allowPublicKeyRetrieval: true } } as const;
}

const compilerOptions = {
  target: 'ES2022',
  module: 'CommonJS',
  outDir: 'dist',
  rootDir: 'src',
  experimentalDecorators: true,
  emitDecoratorMetadata: true,
};

/** A CommonJS project as TypeORM's users have it, with nothing of ours in it. */
export async function existingProject(files: Files = {}, env: Record<string, string> = {}) {
  const url = await createDatabase();
  const project = createProject(
    {
      'package.json': '{}',
      'tsconfig.json': JSON.stringify({ compilerOptions, include: ['src'] }),
      'src/data-source.ts': dataSource(),
      'src/notes/note.entity.ts': note(20),
      'src/migrations/1700000000000-Init.ts': migration(
        'Init1700000000000',
        CREATE_NOTE,
        'DROP TABLE note',
      ),
      ...files,
    },
    { env: { APP_URL: url, ...env } },
  );
  symlinkSync(join(CHECKOUT, 'node_modules/mysql2'), join(project.root, 'node_modules/mysql2'));
  const typeorm = (...args: string[]) => project.run(...args, '-d', 'src/data-source.ts');
  return { ...project, url, typeorm };
}
