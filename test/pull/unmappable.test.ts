import { planSchema } from 'typeorm-bundle/schema';
import { expect, it } from 'vitest';
import { server } from '../schema/support/server.js';
import { adminUrl, createDatabase, databaseName, queryMysql } from '../support/database.js';
import { onDatabase } from '../support/servers/query.js';
import { databaseWith, expectNothingToDo, expectRoundTrip, pull } from './support/pulled.js';

/** A host may have begun to require primary keys after these tables were made. */
async function olderDatabaseWith(sql: string): Promise<string> {
  const url = await createDatabase();
  const script = server.requiresPrimaryKeys ? `SET sql_require_primary_key = 0; ${sql}` : sql;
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

it('names a table that the server cannot open, and pulls the others', async () => {
  const url = await databaseWith(`
    CREATE TABLE users (id int PRIMARY KEY, active boolean);
    CREATE TABLE log1 (id int PRIMARY KEY, seen tinyint(1)) ENGINE=MyISAM;
    CREATE TABLE logs (id int PRIMARY KEY, seen tinyint(1)) ENGINE=MERGE UNION=(log1);
    DROP TABLE log1`);
  const { warnings, textOf, em } = await pull(url);
  expect(warnings).toEqual([expect.stringMatching(/"logs" cannot be mapped.*underlying table/)]);
  expect(textOf('user')).toContain('active!: boolean');
  await expectNothingToDo(em);
});

it.runIf(server.isMysql8)('keeps a key with SET DEFAULT, which no plan would make', async () => {
  const url = await databaseWith(`CREATE TABLE nodes (
    id int PRIMARY KEY, up_id int, FOREIGN KEY (up_id) REFERENCES nodes (id) ON DELETE SET DEFAULT)`);
  const pulled = await pull(url);
  expect(pulled.warnings).toEqual([expect.stringContaining('asks for SET DEFAULT')]);
  expect(pulled.relationsOf('Node')).toContain('up: many-to-one');
  await expectRoundTrip(pulled, ['nodes']);
});

it.runIf(server.isMariaDb)('leaves tables with periods and sequences alone', async () => {
  const url = await databaseWith(`
    CREATE TABLE users (id int PRIMARY KEY);
    CREATE TABLE prices (
      id int PRIMARY KEY, since timestamp(6) AS ROW START, till timestamp(6) AS ROW END,
      PERIOD FOR SYSTEM_TIME (since, till)) WITH SYSTEM VERSIONING;
    CREATE SEQUENCE numbers;
    CREATE TABLE tickets (id int PRIMARY KEY DEFAULT NEXTVAL(numbers))`);
  const pulled = await pull(url);
  expect(pulled.warnings).toEqual([
    expect.stringMatching(/"prices" cannot be mapped in full: .*PERIOD FOR/),
    expect.stringMatching(/"tickets" cannot be mapped in full: .*reads a sequence/),
    expect.stringContaining('the sequence "numbers"'),
  ]);
  await expectRoundTrip(pulled, ['prices', 'tickets', 'numbers']);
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
