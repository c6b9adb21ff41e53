import { readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { createsTable, migration, nameOf, pathOf, send, setUp } from './support.js';

const sqlite = { platform: 'sqlite' } as const;
const says = (code: number, text: string | RegExp, stream = 'stdout') => ({
  code,
  [stream]: expect.stringMatching(text),
});

test('migrate, the reports and their exit codes follow Doctrine', async () => {
  const { project, tables } = await setUp([1, 2].map(createsTable), sqlite);
  const { run } = project;
  expect(await run('migrations:current')).toMatchObject({ code: 0, stdout: '0\n' });
  expect(await run('migrations:migrate', 'next', '--query-time')).toMatchObject(
    says(0, `ms  CREATE TABLE t1.*\nApplied ${nameOf(1)}`),
  );
  expect(await run('migrations:up-to-date', '-l')).toMatchObject(says(1, `${nameOf(2)} +pending`));
  expect(await run('migrate', 'Step1')).toMatchObject(says(1, 'no migration "Step1"', 'stderr'));

  // Nothing is pending once the second is marked, so the entities are not even loaded.
  expect(await run('migrations:version', nameOf(2), '--add')).toMatchObject({ code: 0 });
  project.write({ 'entities/broken.mjs': "throw new Error('loaded');" });
  expect(JSON.parse((await run('migrate', '--json')).stdout)).toEqual({
    target: { database: expect.stringMatching(/test.sqlite$/) },
    dryRun: false,
    migrations: [],
    warnings: [],
  });

  rmSync(join(project.root, pathOf(2)));
  project.write(migration(1, send('SELECT 1')));
  expect(await run('migrations:status')).toMatchObject(
    says(0, `${nameOf(1)} +applied.*edited.*\n${nameOf(2)} +missing`),
  );
  expect(await run('migrations:up-to-date', '-u')).toMatchObject({ code: 2 });
  expect(await tables()).toEqual(['t1']);
});

test('finding no migration is an error unless allowed, and a blank one runs', async () => {
  const { project, migrator } = await setUp([], sqlite);
  expect(await project.run('migrate')).toMatchObject(
    says(1, /No migrations were found.*doctrine.migrations.orm_default.paths/, 'stderr'),
  );
  expect(await project.run('migrate', '--allow-no-migration')).toMatchObject({ code: 0 });
  expect(await project.run('migrations:generate', 'add user-email')).toMatchObject(
    says(0, /migrations.\d{13}-AddUserEmail\.ts/),
  );
  expect((await migrator.migrate()).migrations).toMatchObject([
    { name: expect.stringMatching(/^AddUserEmail\d{13}$/) },
  ]);
});

test('--write-sql writes a script and changes nothing', async () => {
  const { project, allTables } = await setUp([createsTable(1)], sqlite);
  expect(await project.run('migrate', '--write-sql')).toMatchObject(says(0, 'not changed'));
  expect(project.read(readdirSync(project.root).find((file) => file.endsWith('.sql'))!)).toContain(
    'CREATE TABLE t1',
  );
  expect(
    await project.run('migrations:execute', nameOf(1), '--write-sql', 'no/such/folder.sql'),
  ).toMatchObject(says(1, 'Cannot write', 'stderr'));
  expect(await allTables()).toEqual([]);
});

test('a failure names the way out, which works', async () => {
  const failing = migration(
    1,
    send('CREATE TABLE a (id INT)', 'nonsense'),
    send('DROP TABLE a'),
    'transaction = false;',
  );
  const { project, tables } = await setUp([failing], sqlite);
  expect(await project.run('migrate')).toMatchObject(
    says(1, `migrations:resolve ${nameOf(1)} --applied`, 'stderr'),
  );
  expect(await project.run('migrations:resolve', nameOf(1), '--applied')).toMatchObject({
    code: 0,
  });
  expect(await project.run('migrations:rollback')).toMatchObject(
    says(0, `Rolled back ${nameOf(1)}`),
  );
  expect(await tables()).toEqual([]);
});

test('migrations:diff exits with 3 for a drop without consent, and 1 for no change', async () => {
  const { project, migrator, em } = await setUp([], sqlite);
  await em.query('CREATE TABLE note (id INTEGER PRIMARY KEY NOT NULL, body VARCHAR NOT NULL)');
  expect(await project.run('migrations:diff')).toMatchObject(
    says(3, '--allow-data-loss', 'stderr'),
  );
  expect(await project.run('migrations:diff', '--rename', 'note.body=text')).toMatchObject(
    says(0, 'Wrote'),
  );
  await migrator.migrate();
  expect(await project.run('migrations:diff')).toMatchObject(says(1, 'No changes', 'stderr'));
});
