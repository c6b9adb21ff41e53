import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { queryMysql } from '../support/database.js';
import { createProject } from '../support/project.js';
import {
  CREATE_NOTE,
  dataSource,
  existingProject,
  migration,
  note,
  stockOptions,
} from './support.js';

const historyOf = async (url: string) =>
  (await queryMysql(url, 'SELECT name FROM migrations ORDER BY id')).map((row: any) => row.name);

describe("TypeORM's commands on an untouched project", () => {
  it('widen a column and keep its values, and take that back', async () => {
    const { typeorm, write, read, url } = await existingProject();
    expect((await typeorm('migration:run')).code).toBe(0);
    await queryMysql(url, "INSERT INTO note (text) VALUES ('kept')");

    write({ 'src/notes/note.entity.ts': note(40) });
    expect((await typeorm('migration:generate', 'src/migrations/Any', '--ch')).code).toBe(1);
    await typeorm('migration:generate', 'src/migrations/widen-text', '-t=1800000000000');
    expect(read('src/migrations/1800000000000-widen-text.ts')).toContain('varchar(40)');
    expect((await typeorm('migration:show')).stdout).toBe(
      '[X] 1 Init1700000000000\n[ ] WidenText1800000000000\n',
    );

    await typeorm('migration:run', '--transaction', 'each');
    expect((await typeorm('schema:log')).stdout).toBe('Your schema is up to date.\n');
    expect((await typeorm('migration:revert')).code).toBe(0);
    expect(await historyOf(url)).toEqual(['Init1700000000000']);
    expect(await queryMysql(url, 'SELECT text FROM note')).toEqual([{ text: 'kept' }]);
  });

  it('refuse a schema:sync that would lose values', async () => {
    const { typeorm, url } = await existingProject({ 'src/notes/note.entity.ts': note(2) });
    await queryMysql(url, `${CREATE_NOTE}; INSERT INTO note (text) VALUES ('kept')`);
    expect((await typeorm('schema:sync')).code).toBe(3);
    expect((await typeorm('query', 'SELECT text FROM note')).stdout).toBe('text\nkept\n');
  });

  it('change only the history with --fake, in the order that TypeORM gives odd names', async () => {
    const { typeorm, url } = await existingProject({
      'src/migrations/fix.ts': migration('Fix1700000000001_2', 'NOT SQL', 'NOT SQL'),
      'src/migrations/backfill.sql': 'DO 1',
    });
    const { stderr } = await typeorm('migration:run', '--fake=true');
    expect(stderr).toContain('src/migrations/backfill.sql is not read');
    expect(await historyOf(url)).toEqual(['Fix1700000000001_2', 'Init1700000000000']);
    await typeorm('migration:revert', '-f');
    expect(await historyOf(url)).toEqual(['Fix1700000000001_2']);
    expect(await queryMysql(url, "SHOW TABLES LIKE 'note'")).toEqual([]);
  });

  it('run all migrations in one transaction, unless told otherwise', async () => {
    const { typeorm, url } = await existingProject({
      'src/migrations/1700000000000-Init.ts':
        migration('Add1700000000000', "INSERT INTO note (text) VALUES ('one')") +
        migration('Fail1700000000001', 'UPDATE nowhere SET n = 1'),
    });
    await queryMysql(url, CREATE_NOTE);
    expect((await typeorm('migration:run')).code).toBe(1);
    expect(await historyOf(url)).toEqual([]);
    await typeorm('migration:run', '-t', 'each');
    expect(await historyOf(url)).toEqual(['Add1700000000000']);
  });

  it("let a migration use the project's own data source, also in a dry run", async () => {
    const { typeorm, url } = await existingProject({
      'src/migrations/1700000000000-Init.ts': `
        import { AppDataSource } from '../data-source';
        import { Note } from '../notes/note.entity';
        const notes = AppDataSource.getRepository(Note);
        export class Seed1700000000000 {
          async up() {
            await notes.insert({ text: 'early' });
            await AppDataSource.manager.insert(Note, { text: 'late' });
          }
        }`,
    });
    await queryMysql(url, CREATE_NOTE);
    expect((await typeorm('migration:run', '--dry-run')).stdout).toContain("'early'");
    expect((await typeorm('migration:run')).code).toBe(0);
    expect(await queryMysql(url, 'SELECT text FROM note ORDER BY id')).toEqual([
      { text: 'early' },
      { text: 'late' },
    ]);
  });

  it('create an empty migration with no data source and no config', async () => {
    const project = createProject({});
    await project.run('migration:create', 'db/AddX', '--outputJs', '--timestamp', '1800000000000');
    expect(readdirSync(join(project.root, 'db'))).toEqual(['1800000000000-AddX.js']);
    expect(project.read('db/1800000000000-AddX.js')).toMatch(
      /^module.exports = class AddX1800000000000/,
    );
  });
});

describe('the file of -d', () => {
  const ARMED = 'synchronize: true, dropSchema: true, migrationsRun: true, logging: true,';

  it('changes nothing, even when it opens the data source itself', async () => {
    const { run, write, url } = await existingProject();
    const options = `${ARMED} ...${JSON.stringify(await stockOptions(url))}`;
    const file = dataSource('export default', options, '.initialize()');
    write({ 'src/data-source.ts': `console.log('a banner');${file}` });
    await queryMysql(url, 'CREATE TABLE kept (id int PRIMARY KEY)');
    const { stdout } = await run('--dataSource=src/data-source.ts', 'migrations:status', '--json');
    expect(JSON.parse(stdout).pending).toEqual(['Init1700000000000']);
    expect((await queryMysql(url, 'SHOW TABLES')).flatMap(Object.values)).toEqual(['kept']);
  });

  it('is not overruled by .env', async () => {
    const { typeorm, write, url } = await existingProject({
      '.env': 'OWN_URL=mysql://127.0.0.1:1/no',
    });
    const own = `process.env.OWN_URL ??= ${JSON.stringify(url)};`;
    write({ 'src/data-source.ts': own + dataSource().replace('APP_URL', 'OWN_URL') });
    expect((await typeorm('query', 'SELECT 1 AS n')).stdout).toBe('n\n1\n');
  });

  it.each([
    ['export const options = {};', 'src/data-source.ts exports no data source'],
    [dataSource().replace('APP_URL', 'UNSET_URL'), 'names no database'],
  ])('is named when it cannot be used (%#)', async (text, message) => {
    const project = createProject({ 'package.json': '{}', 'src/data-source.ts': text });
    const { code, stderr } = await project.run('migration:run', '-d', 'src/data-source.ts');
    expect([code, stderr]).toEqual([1, expect.stringContaining(message)]);
  });
});

it('lists the commands in groups', async () => {
  const { stdout } = await createProject({}).run('--help');
  expect(stdout).toMatch(/^TypeORM's commands[^]*migration:run[^]*^Migrations:[^]*^Schema:/m);
});
