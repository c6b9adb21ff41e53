import { describe, expect, it } from 'vitest';
import { doctrineConfig } from '../support/doctrine-config.js';
import { createProject } from '../support/project.js';

const FILES = {
  'config/autoload/doctrine.global.ts': doctrineConfig('sqlite::memory:'),
  'lib/kinds.ts':
    "export enum Kind { Draft = 'draft' }\nexport enum Rank { Low }\nexport interface Extra { a: number }\nexport const LENGTH = 12;",
  'lib/base/index.ts':
    "import { PrimaryGeneratedColumn } from 'typeorm';\nexport abstract class Base { @PrimaryGeneratedColumn() id!: number }",
  'entities/author.ts': `import { Column, Entity, OneToMany, OneToOne, Relation } from 'typeorm';
    import { Base } from '../lib/base';
    import { Book } from './book';
    @Entity() export class Author extends Base {
      @Column() born!: Date;
      @OneToMany(() => Book, (book) => book.author) books!: Relation<Book[]>;
      @OneToOne(() => Book) favourite!: Book;
    }`,
  'entities/book.ts': `import { Column, Entity, ManyToOne } from 'typeorm';
    import { Extra, Kind, LENGTH, Rank } from '@lib/kinds';
    import { Base } from '@lib/base';
    import { Author } from './author.js';
    @Entity() export class Book extends Base {
      @Column({ length: LENGTH }) title!: string;
      @Column({ nullable: true }) subtitle?: string;
      @Column() kind!: Kind;
      @Column() rank!: Rank;
      @Column() sold!: boolean;
      @Column('simple-json') extra!: Extra;
      @ManyToOne(() => Author, (author) => author.books) author!: Author;
    }`,
  'tsconfig.base.json': '{ "compilerOptions": { "paths": { "@lib/*": ["./lib/*"] } } }',
  'tsconfig.json':
    '\uFEFF{ // comment\r\n "extends": "./tsconfig.base.json", "compilerOptions": { "target": "ES2022", }, }',
};

describe("the user's TypeScript", () => {
  it.each(['module', 'commonjs'])(
    'loads with decorator metadata, aliases and circular imports in a %s project',
    async (type) => {
      const { stdout, stderr } = await createProject({
        ...FILES,
        'package.json': JSON.stringify({ type }),
      }).run('info', 'Book', '--json');
      expect(stderr).toBe('');
      const types = Object.fromEntries(
        JSON.parse(stdout).columns.map((column: any) => [column.column, column.type]),
      );
      expect(types).toEqual({
        id: 'integer',
        title: 'varchar(12)',
        subtitle: 'varchar',
        kind: 'varchar',
        rank: 'integer',
        sold: 'boolean',
        extra: 'text',
        authorId: 'integer',
      });
    },
  );

  it('runs as a script, with its arguments and exit code', async () => {
    const script =
      "import { LENGTH } from '@lib/kinds';\nconst words: string[] = process.argv.slice(2);\nconsole.log(LENGTH, words, __filename.endsWith('main.ts'));\nprocess.exitCode = 7;";
    const result = await createProject({ ...FILES, 'package.json': '{}', 'main.ts': script }).run(
      'run',
      'main.ts',
      '--',
      'a',
      '--flag',
    );
    expect(result).toEqual({ code: 7, stdout: "12 [ 'a', '--flag' ] true\n", stderr: '' });
  });

  it('may use what only an ES module has in a CommonJS project, and still runs once', async () => {
    const project = createProject({
      'package.json': '{}',
      'shared.ts': "console.log('ran'); export class Shared {}",
      'index.ts': "export * from './shared';",
      'slow.ts': 'export const answer: number = await Promise.resolve(import.meta.url && 42);',
      'needs-slow.ts': "import { answer } from './slow'; export const twice = 2 * answer;",
      'main.ts': `import { Shared } from './index';
        import { twice } from './needs-slow';
        const later = await import('./shared');
        console.log(twice, Shared === later.Shared, Shared === require('./shared').Shared);`,
    });
    const result = await project.run('run', 'main.ts');
    expect(result).toEqual({ code: 0, stdout: 'ran\n84 true true\n', stderr: '' });
  });

  it('reads the keys of a JSON file in an ESM project, under a tsconfig without its base', async () => {
    const project = createProject({
      'tsconfig.json': `{ "extends": "@tsconfig/absent/tsconfig.json", // Not installed.
        "compilerOptions": { "paths": { "@data/*": ["./data/*"] } } }`,
      'data/limits.json': '{ "code": 7 }',
      'main.ts': "import * as limits from '@data/limits.json';\nconsole.log(limits.code);",
    });
    expect(await project.run('run', 'main.ts')).toEqual({ code: 0, stdout: '7\n', stderr: '' });
  });

  it('has the paths of the referenced tsconfig that includes it', async () => {
    const aliasing = (folder: string) =>
      JSON.stringify({
        compilerOptions: { paths: { '~/*': [`./${folder}/*`] } },
        include: [folder],
      });
    const references = [{ path: './tsconfig.web.json' }, { path: './tsconfig.server.json' }];
    const project = createProject({
      'tsconfig.json': JSON.stringify({ files: [], references }),
      'tsconfig.web.json': aliasing('web'),
      'tsconfig.server.json': aliasing('server'),
      'web/side.ts': "export default 'web';",
      'server/side.ts': "export default 'server';",
      'server/main.ts': "import side from '~/side'; console.log(side);",
    });
    expect((await project.run('run', 'server/main.ts')).stdout).toBe('server\n');
  });

  it('is reported by file and line when it does not parse', async () => {
    const { code, stderr } = await createProject({
      ...FILES,
      'entities/broken.ts': 'export class A {\n  b: = 1\n}',
    }).run('info');
    expect(code).toBe(1);
    expect(stderr).toMatch(/Cannot load entities.broken\.ts: .*broken\.ts:2\)\n$/);
  });
});
