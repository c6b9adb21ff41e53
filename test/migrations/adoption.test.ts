import { expect, test } from 'vitest';
import {
  createsTable,
  migration,
  nameOf,
  pathOf,
  runTypeorm,
  send,
  setUp,
  version,
} from './support.js';

test("takes over from TypeORM's CLI, and hands back to it", async () => {
  const app = await setUp([1, 2].map(createsTable));
  const { migrator, project, em, tables, history } = app;
  expect(await runTypeorm(app, 'migration:run')).toMatchObject({ code: 0 });
  const definition = async () =>
    (await em.query('SHOW CREATE TABLE migrations'))[0]['Create Table'].replace(
      / AUTO_INCREMENT=\d+/,
      '',
    );
  const theirs = await definition();

  project.write(createsTable(3));
  expect((await migrator.migrate()).migrations).toMatchObject([{ name: nameOf(3) }]);
  project.write(migration(1, send('SELECT 1')));
  expect((await migrator.status()).edited).toEqual([nameOf(1)]);

  expect(await runTypeorm(app, 'migration:revert')).toMatchObject({ code: 0 });
  expect([await tables(), await history()]).toEqual([['t1', 't2'], [1, 2].map(nameOf)]);
  expect((await migrator.status()).pending).toEqual([nameOf(3)]);

  await em.query('DROP TABLE migrations');
  await migrator.syncMetadata();
  expect(await definition()).toBe(theirs);
});

test('loads every shape of file that TypeORM does', async () => {
  const methods = 'async up() {} async down() {}';
  const { migrator } = await setUp(
    [
      {
        'migrations/a.cjs': `module.exports = class A${version(1)} { ${methods} }`,
        'migrations/b.mjs': `export default class { name = 'B${version(2)}'; ${methods} }`,
        'migrations/c.ts': `import { MigrationInterface } from 'typeorm';
          export class C${version(3)} implements MigrationInterface { ${methods} }`,
        'migrations/d/both.mjs': `export class Base { ${methods} }
          export class E${version(5)} extends Base {}
          export class D${version(4)} { up = async () => {}; }
          export function helper() {}`,
        'migrations/index.mjs': "export { default } from './b.mjs';",
        'migrations/c.d.ts': 'export declare class C {}',
      },
    ],
    { platform: 'sqlite' },
  );
  expect((await migrator.migrate()).migrations.map(({ name }) => name)).toEqual(
    [...'ABCDE'].map((name, index) => name + version(index + 1)),
  );
});

test('runs classes listed in the config', async () => {
  const migrations = [
    class Listed1700000000001 {
      up = (runner: any) => runner.query('CREATE TABLE listed (id INT PRIMARY KEY)');
    },
  ];
  const { migrator, tables } = await setUp([], { platform: 'sqlite', section: { migrations } });
  await migrator.migrate();
  expect(await tables()).toEqual(['listed']);
});

test.each([
  [
    'a name without a timestamp',
    { 'migrations/x.mjs': 'export class Seed { async up() {} }' },
    /x\.mjs.*13-digit/,
  ],
  [
    'a class that is not exported',
    { [pathOf(2)]: `class ${nameOf(2)} { async up() {} }` },
    /exports no migration/,
  ],
  ['one name twice', { 'migrations/copy.mjs': createsTable(1)[pathOf(1)]! }, /in both .* and .*/],
  ['a later format', migration(2, '', '', 'generated = { format: 2 };'), /later release/],
])('refuses %s before running anything', async (_case, files, message) => {
  const { migrator, tables } = await setUp([createsTable(1), files], { platform: 'sqlite' });
  await expect(migrator.migrate()).rejects.toThrow(message);
  expect(await tables()).toEqual([]);
});

test("migrates the application's own in-memory database", async () => {
  const { migrator, tables, em } = await setUp([createsTable(1)], { url: 'sqlite::memory:' });
  await migrator.migrate({ dryRun: true });
  await migrator.migrate();
  expect(await tables()).toEqual(['t1']);
  await em.transaction(() => em.query('INSERT INTO t1 VALUES (1)'));
  expect(await em.query('PRAGMA foreign_keys')).toEqual([{ foreign_keys: 1 }]);
});

test.each([
  ['latin1', 'is not UTF-8: line 4'],
  ['utf16le', 'save the file as UTF-8'],
] as const)(
  'refuses a JavaScript migration saved as %s instead of misreading it',
  async (encoding, message) => {
    const source = migration(1, send("CREATE TABLE city AS SELECT 'Zürich' AS name"))[
      pathOf(1)
    ] as string;
    const { migrator } = await setUp([{ [pathOf(1)]: Buffer.from(source, encoding) }], {
      platform: 'sqlite',
    });
    await expect(migrator.migrate()).rejects.toMatchObject({
      code: 'FILE_NOT_LOADED',
      message: expect.stringContaining(message),
    });
  },
);

test('refuses a file whose extension is in capitals instead of passing over it', async () => {
  const { migrator } = await setUp([createsTable(1), { 'migrations/1700000000002-Next.TS': '' }], {
    platform: 'sqlite',
  });
  await expect(migrator.migrate()).rejects.toMatchObject({
    code: 'FILE_NOT_LOADED',
    message: expect.stringContaining('Next.TS: write its extension in lower case'),
  });
});

test('takes numbers and flags as text, as the environment gives them', async () => {
  const section = { lock_timeout: '5', metadata_lock_timeout: '5', transactional: 'false' };
  const { migrator } = await setUp(
    [migration(1, "if (runner.isTransactionActive) throw new Error('in a transaction');")],
    { platform: 'sqlite', section },
  );
  expect((await migrator.migrate()).migrations).toHaveLength(1);
});

test('warns when a new file is written where migrate does not look', async () => {
  const { migrator } = await setUp([], { platform: 'sqlite' });
  expect((await migrator.generate({ folder: 'migrations/billing' })).warnings).toEqual([]);
  expect((await migrator.generate({ folder: 'elsewhere' })).warnings).toEqual([
    expect.stringContaining('will not run it'),
  ]);
});
