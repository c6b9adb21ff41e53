import { randomBytes } from 'node:crypto';
import { expect, test } from 'vitest';
import { afterThisTest } from '../support/cleanup.js';
import { adminUrl, createDatabase, databaseName, queryMysql } from '../support/database.js';
import { createsTable, migration, nameOf, send, setUp } from './support.js';

const CARELESS_CLIENT = `SET time_zone = '-03:00', autocommit = 0, completion_type = 'CHAIN',
  foreign_key_checks = 0, sql_safe_updates = 1, div_precision_increment = 0, NAMES latin1;`;

test('a script stores what migrate stores, whatever session its client starts with', async () => {
  const code = `
    ${send('CREATE TABLE sale (id INT PRIMARY KEY, at TIMESTAMP NULL, noted DATETIME, share TEXT)')}
    const noon = new Date('2026-01-01T12:00:00Z');
    await runner.query('INSERT INTO sale VALUES (1, ?, ?, CONCAT(2 / 3))', [noon, noon]);
    ${send('ALTER TABLE sale MODIFY at DATETIME', "UPDATE sale SET share = CONCAT(share, 'é')")}`;
  const files = [migration(1, code, '', 'transaction = false;')];
  const connection = { params: { timezone: '+09:00' }, session: { div_precision_increment: 6 } };
  const migrated = await setUp(files, { connection });
  const scripted = await setUp(files, { connection });

  await migrated.migrator.migrate();
  const { script } = await scripted.migrator.migrate({ dryRun: true });
  await queryMysql(scripted.url, `${CARELESS_CLIENT}\n${script}`);
  for (const { column, history } of [migrated, scripted]) {
    expect(await column("SELECT CONCAT_WS(' ', at, noted, share) FROM sale")).toEqual([
      '2026-01-01 21:00:00 2026-01-01 21:00:00 0.666667é',
    ]);
    expect(await history()).toEqual([nameOf(1)]);
  }
});

test('the history is kept whatever the session starts with, and under any name', async () => {
  const session = { sql_safe_updates: 1, sql_select_limit: 1, sql_quote_show_create: 0 };
  const { migrator } = await setUp([1, 2, 3].map(createsTable), {
    connection: { session },
    section: { table_name: 'SchemaLog' },
  });
  await migrator.migrate();
  await migrator.rollback();
  expect(await migrator.status()).toMatchObject({ applied: [1, 2].map(nameOf), edited: [] });
});

test('a dump is refused when a procedure may not be read, and says what is hidden', async () => {
  const url = new URL(await createDatabase());
  const database = databaseName(url.href);
  url.username = `reader_${randomBytes(4).toString('hex')}`;
  url.password = 'reading';
  afterThisTest(() => queryMysql(adminUrl(), `DROP USER ${url.username}`));
  await queryMysql(
    adminUrl(),
    `CREATE USER ${url.username} IDENTIFIED BY 'reading';
     GRANT SELECT, EXECUTE ON ${database}.* TO ${url.username};
     CREATE TABLE ${database}.sale (id INT PRIMARY KEY);
     CREATE PROCEDURE ${database}.close_day() SELECT 1`,
  );
  expect(await queryMysql(url.href, 'SHOW PROCEDURE STATUS WHERE Db = DATABASE()')).toHaveLength(1);
  const { migrator } = await setUp([], { url: url.href });
  await expect(migrator.dumpSchema()).rejects.toMatchObject({
    code: 'ACCESS_DENIED',
    message: expect.stringContaining('procedure close_day'),
  });
  expect((await migrator.status()).migrations).toEqual([]);
  expect((await migrator.dumpSchema({ filter: /sale/ })).warnings).toEqual([
    expect.stringContaining('may not see triggers'),
  ]);
});
