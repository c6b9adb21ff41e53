import { planSchema } from 'typeorm-bundle/schema';
import { expect, it } from 'vitest';
import { adminUrl, createDatabase, databaseName, queryMysql } from '../support/database.js';
import { onDatabase } from '../support/servers/query.js';
import { databaseWith, expectNothingToDo, expectRoundTrip, pull } from './support/pulled.js';

/** A host may have begun to require primary keys after these tables were made. */
async function olderDatabaseWith(sql: string): Promise<string> {
  const url = await createDatabase();
  const lenient = '/*!80013 SET sql_require_primary_key = 0 */';
  const [{ version }] = await queryMysql(url, 'SELECT VERSION() AS version');
  const script = /mariadb/i.test(version) ? sql : `${lenient}; ${sql}`;
  await queryMysql(onDatabase(adminUrl(), databaseName(url)), script);
  return url;
}

it('names a table without a key, reads it, and never plans to drop it', async () => {
  const url = await olderDatabaseWith(`
    CREATE TABLE users (id int PRIMARY KEY);
    CREATE TABLE audit_log (user_id int, entry text, FOREIGN KEY (user_id) REFERENCES users (id));
    CREATE VIEW entries AS SELECT entry FROM audit_log;
    INSERT INTO audit_log VALUES (NULL, 'one'), (NULL, 'two')`);
  const pulled = await pull(url);
  expect(pulled.warnings).toEqual([
    expect.stringMatching(/"audit_log" cannot be mapped in full: it has no primary key/),
    expect.stringMatching(/"entries" cannot be mapped in full: it reads "audit_log"/),
  ]);
  expect(await pulled.em.find(pulled.classOf('AuditLog'))).toHaveLength(2);
  await expectRoundTrip(pulled, ['audit_log', 'entries']);
});

it('identifies rows by a unique key where there is no primary one', async () => {
  const sql = 'CREATE TABLE settings (name varchar(20) NOT NULL UNIQUE, value text)';
  const pulled = await pull(await olderDatabaseWith(sql));
  expect(pulled.warnings).toEqual([expect.stringContaining('"settings" has no primary key')]);
  for (const value of ['old', 'new']) await pulled.em.save('Setting', { name: 'a', value });
  expect(await pulled.em.find('Setting')).toEqual([{ name: 'a', value: 'new' }]);
  await expectNothingToDo(pulled.em);
});

it('leaves out migration histories and ignored tables', async () => {
  const others = ['flyway_schema_history', 'doctrine_migration_versions', 'legacy'];
  const tables = [
    ...['users', ...others].map((name) => `CREATE TABLE ${name} (id int PRIMARY KEY)`),
    'CREATE TABLE migrations (id int PRIMARY KEY, timestamp bigint, name text)',
    'CREATE TABLE migration (version varchar(9) PRIMARY KEY, apply_time int)',
  ];
  const configuration = { orm_default: { schema: { ignore_tables: ['legacy'] } } };
  const url = await databaseWith(tables.join(';'));
  const { paths, warnings, em } = await pull(url, { config: { doctrine: { configuration } } });
  expect(paths).toEqual(['entities/user.ts']);
  expect(warnings.sort()).toEqual([
    expect.stringContaining('history of Doctrine'),
    expect.stringContaining('history of Flyway'),
    expect.stringContaining('history of Yii'),
  ]);
  expect((await planSchema(em)).steps).toEqual([]);
});

it('reports partitions, triggers, functions and broken views, and keeps them', async () => {
  const url = await databaseWith(`
    CREATE TABLE visits (id int PRIMARY KEY) PARTITION BY HASH (id) PARTITIONS 2;
    CREATE TRIGGER shift BEFORE INSERT ON visits FOR EACH ROW SET NEW.id = NEW.id + 1;
    CREATE FUNCTION twice(n int) RETURNS int DETERMINISTIC RETURN 2 * n;
    CREATE VIEW doubled AS SELECT twice(id) AS id FROM visits;
    CREATE TABLE gone (id int PRIMARY KEY);
    CREATE VIEW broken AS SELECT id FROM gone;
    DROP TABLE gone`);
  const pulled = await pull(url);
  const report = pulled.warnings.join('\n');
  for (const words of [
    'is partitioned',
    'trigger "shift"',
    'calls the function "twice"',
    'broken,',
  ])
    expect(report).toContain(words);
  await expectRoundTrip(pulled, ['doubled', 'broken']);
});
