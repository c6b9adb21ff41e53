import { existsSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { queryMysql } from '../support/database.js';
import { doctrineConfig } from '../support/doctrine-config.js';
import { createProject, type Files } from '../support/project.js';
import { databaseWith } from './support/pulled.js';

const MIGRATIONS = "migrations: { orm_default: { paths: 'migrations' } },";
const AUTHORS = 'CREATE TABLE authors (id int AUTO_INCREMENT PRIMARY KEY)';
const BOOKS = `CREATE TABLE books (
  id int PRIMARY KEY, author_id int, FOREIGN KEY (author_id) REFERENCES authors (id))`;

async function projectOn(sql: string, files: Files = {}, paths = 'entities') {
  const url = await databaseWith(sql);
  const config = doctrineConfig(url, MIGRATIONS).replace("'entities'", `'${paths}'`);
  const project = createProject({ 'config/autoload/doctrine.global.ts': config, ...files });
  async function pull(...flags: string[]) {
    const { code, stdout, stderr } = await project.run('schema:pull', '--json', ...flags);
    expect(code, stderr).toBe(0);
    return JSON.parse(stdout);
  }
  return { ...project, url, pull };
}

it('leads from no entities to a first migration that counts as applied', async () => {
  const project = await projectOn(`${AUTHORS}; ${BOOKS}`);
  const { code, stdout, stderr } = await project.run('schema:pull');
  expect([code, stderr]).toEqual([0, '']);
  expect(stdout).toContain('Wrote     entities/book.ts');

  const steps = stdout.match(/(?<=npx typeorm-bundle )\S+/g) ?? [];
  expect(steps).toEqual(['schema:validate', 'migrations:dump-schema', 'migrations:rollup']);
  for (const step of steps) expect(await project.run(step, '-n')).toMatchObject({ code: 0 });
  expect(await queryMysql(project.url, 'SELECT name FROM migrations')).toHaveLength(1);

  const again = await project.run('schema:pull');
  expect(again.stdout).toContain('has migrations already');
  expect(again.stdout).not.toContain('rollup');
});

it('says to move the history aside when another tool has its name', async () => {
  const laravel = 'CREATE TABLE migrations (id int PRIMARY KEY, migration text, batch int)';
  const project = await projectOn(`${AUTHORS}; ${laravel}`);
  const { stdout, stderr } = await project.run('schema:pull');
  expect(stderr).toContain('"migrations" is left out');

  const [setting] = /table_name: '\w+'/.exec(stdout) ?? [];
  const path = 'config/autoload/doctrine.global.ts';
  project.write({ [path]: project.read(path).replace("paths: 'migrations'", `$&, ${setting}`) });
  expect(await project.pull()).toMatchObject({
    written: [],
    warnings: [expect.stringContaining('history of Laravel')],
  });
});

it('adds new tables beside edited files, and overwrites those only with --force', async () => {
  const edited = `import { Entity, PrimaryGeneratedColumn } from 'typeorm';
    @Entity('authors') export class Writer {
      @PrimaryGeneratedColumn({ name: 'id' }) key!: number;
    }`;
  const project = await projectOn(`${AUTHORS}; ${BOOKS}`, { 'entities/people/writer.ts': edited });

  const first = await project.pull();
  expect(first).toMatchObject({
    written: ['entities/book.ts'],
    differing: ['entities/people/writer.ts'],
  });
  expect(project.read('entities/people/writer.ts')).toBe(edited);
  expect(project.read('entities/book.ts')).toContain("import { Writer } from './people/writer.js'");
  expect(project.read('entities/book.ts')).not.toContain('writer.books');
  expect(await project.run('schema:validate')).toMatchObject({ code: 0 });

  expect((await project.pull('--force')).overwritten).toHaveLength(2);
  expect(project.read('entities/people/writer.ts')).toContain('books!: Book[];');

  // Book imports it, so the project no longer loads.
  rmSync(join(project.root, 'entities/people'), { recursive: true });
  const repaired = await project.pull('--table', 'auth*', 'books');
  expect(repaired).toMatchObject({
    written: ['entities/author.ts'],
    differing: ['entities/book.ts'],
  });
  expect(repaired.warnings).toEqual([expect.stringContaining('could not be loaded')]);
});

it('never overwrites a file that holds other entities too', async () => {
  const all = `import { Entity, PrimaryGeneratedColumn } from 'typeorm';
    @Entity('authors') export class Author { @PrimaryGeneratedColumn() id!: number; }
    @Entity() export class Draft { @PrimaryGeneratedColumn() id!: number; }`;
  const project = await projectOn(AUTHORS, { 'entities/author.ts': all });
  const { stdout } = await project.run('schema:pull', '--force');
  expect(stdout).toMatch(/Skipped +authors.*Delete the entities of draft/s);
  expect(project.read('entities/author.ts')).toBe(all);
});

it("names files as the driver's glob asks, and imports as CommonJS does", async () => {
  const sql = `${AUTHORS}; ${BOOKS}`;
  const project = await projectOn(sql, { 'package.json': '{}' }, 'src/**/*.entity{.ts,.js}');
  expect((await project.pull()).written).toEqual(['src/author.entity.ts', 'src/book.entity.ts']);
  expect(project.read('src/book.entity.ts')).toContain("from './author.entity';");
  expect(await project.pull()).toMatchObject({ written: [], differing: [], warnings: [] });

  expect((await project.pull('--path', 'fresh')).written).toHaveLength(2);
  expect(existsSync(join(project.root, 'fresh/book.ts'))).toBe(true);
});

it('draws the entities as a diagram', async () => {
  const entities = `import { Entity, ManyToOne, PrimaryGeneratedColumn } from 'typeorm';
    @Entity() export class Author { @PrimaryGeneratedColumn() id!: number; }
    @Entity() export class Book {
      @PrimaryGeneratedColumn() id!: number;
      @ManyToOne(() => Author) author!: Author;
    }`;
  const project = await projectOn(AUTHORS, { 'entities/all.ts': entities });
  expect(await project.run('schema:diagram', '--output', 'docs/er.md')).toMatchObject({ code: 0 });
  expect(project.read('docs/er.md').split('\n')).toEqual([
    '```mermaid',
    'erDiagram',
    '  "Author" {',
    '    int id PK',
    '  }',
    '  "Book" {',
    '    int id PK',
    '    int authorId FK "nullable"',
    '  }',
    '  "Book" }o--o| "Author" : "author"',
    '```',
    '',
  ]);
});
