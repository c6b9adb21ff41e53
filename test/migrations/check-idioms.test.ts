import { describe, expect, test } from 'vitest';
import { accountWith } from '../schema/support/accounts.js';
import { server } from '../schema/support/server.js';
import { queryMysql } from '../support/database.js';
import { openShop, steps } from './shop.js';
import { setUp } from './support.js';

const alter = (clause: string) => `ALTER TABLE item ${clause}`;
const succeeds = (run: Promise<unknown>) =>
  run.then(
    () => true,
    () => false,
  );

/** Code that throws unless the query's rows have these values in one of their columns. */
function expectRows(sql: string, column: string | number, values: unknown[]): string {
  const pick = typeof column === 'number' ? `Object.values(row)[${column}]` : `row.${column}`;
  return `{
    const [{ home }] = await runner.query('SELECT DATABASE() AS home');
    const rows = await runner.query(${JSON.stringify(sql)}.replaceAll('$home', home));
    const found = rows.map((row) => ${pick}).join();
    if (found !== ${JSON.stringify(values.join())}) throw new Error('Found ' + found);
  }`;
}

describe('a value that the server alters is a loss, and one that it refuses is a failure', () => {
  const NULL_TIME = server.isMariaDb ? 'loses-data' : 'fails';
  const cases = [
    ["enum('a', 'b')", "'b'", "MODIFY v enum('A', 'B')", 'loses-data'],
    ["enum('a', 'b')", "'b'", "MODIFY v enum('A', 'C')", 'fails'],
    ['varchar(9)', "'b'", "MODIFY v enum('A', 'B') CHARSET utf8mb4 COLLATE utf8mb4_bin", 'fails'],
    ["enum('a', 'b')", "'b'", 'MODIFY v int', 'loses-data'],
    ['datetime', "'2020-01-01'", 'MODIFY v bigint', 'loses-data'],
    ['varchar(9)', "'007'", 'MODIFY v int', 'loses-data'],
    ['varchar(9)', "'one'", 'MODIFY v int', 'fails'],
    ['varchar(9)', "'1.5'", 'MODIFY v int', server.isMariaDb ? 'fails' : 'loses-data'],
    ['int', 'NULL', 'MODIFY id int, MODIFY v int NOT NULL AUTO_INCREMENT UNIQUE', 'loses-data'],
    ['timestamp NULL', 'NULL', 'MODIFY v timestamp NOT NULL DEFAULT NOW()', NULL_TIME],
    ['int', '1', 'ADD more year NOT NULL', 'loses-data'],
    ['int', '1', 'ADD more json NOT NULL', 'loses-data'],
  ].filter(([type]) => !(server.isMysql57 && type === 'timestamp NULL'));

  test.each(cases)('%s holding %s, %s', async (type, value, clause, verdict) => {
    const { migrator, em } = await setUp(steps([`ALTER TABLE cell ${clause}`]));
    await em.query(`CREATE TABLE cell (id int PRIMARY KEY, v ${type})`);
    await em.query(`INSERT INTO cell VALUES (1, ${value})`);
    expect((await migrator.check()).verdict).toBe(verdict);
    expect(await succeeds(migrator.migrate())).toBe(verdict !== 'fails');
  });
});

test.each([
  ['STRICT_ALL_TABLES,NO_ZERO_DATE', 'MODIFY n bigint', 'fails'],
  ['STRICT_ALL_TABLES,NO_ZERO_DATE', 'MODIFY n bigint, DROP day', 'loses-data'],
  ['STRICT_ALL_TABLES,NO_ZERO_DATE', 'ADD INDEX (n)', 'safe'],
  ['STRICT_ALL_TABLES,NO_ZERO_DATE', 'MODIFY day timestamp NULL', 'fails'],
  ['STRICT_ALL_TABLES', 'MODIFY day timestamp NULL', 'safe'],
])('a stored zero date, under %s: %s', async (mode, clause, verdict) => {
  const { migrator, em, url } = await setUp(
    steps([`SET sql_mode = '${mode}'`, `ALTER TABLE cell ${clause}`]),
  );
  await em.query('CREATE TABLE cell (id int PRIMARY KEY, n int, day datetime)');
  await queryMysql(url, "SET sql_mode = ''; INSERT INTO cell VALUES (1, 1, '0000-00-00')");
  expect((await migrator.check()).verdict).toBe(verdict);
  expect(await succeeds(migrator.migrate())).toBe(verdict !== 'fails');
});

test.each([
  ['a scratch database', false],
  ['scratch tables', true],
])('code that inspects changed tables is followed to its drop, in %s', async (_case, isLimited) => {
  const parentOf = `SELECT CONSTRAINT_NAME FROM information_schema.KEY_COLUMN_USAGE
    WHERE TABLE_SCHEMA = "$home" AND TABLE_NAME = "new_part"
    AND REFERENCED_TABLE_SCHEMA = '$home' AND REFERENCED_TABLE_NAME = 'item'`;
  const files = steps(
    [
      alter('ADD more int, ADD INDEX by_more (more)'),
      'RENAME TABLE maker TO new_maker',
      'CREATE TABLE new_part (id int PRIMARY KEY, CONSTRAINT up FOREIGN KEY (id) REFERENCES item (id))',
    ],
    [
      expectRows("SHOW COLUMNS FROM `item` LIKE 'mo%'", 'Field', ['more']),
      expectRows("SHOW INDEX IN item WHERE Key_name = 'by_more'", 'Table', ['item']),
      expectRows('DESCRIBE new_part', 'Field', ['id']),
      expectRows('SHOW CREATE TABLE new_maker', 'Table', ['new_maker']),
      expectRows("SHOW TABLES LIKE 'new\\_%'", 0, ['new_maker', 'new_part']),
      expectRows('SHOW TABLES LIKE "maker"', 0, []),
      expectRows("SHOW TABLES LIKE '%ite_'", 0, ['item']),
      expectRows(parentOf, 0, ['up']),
    ].join('\n'),
    [alter('DROP code')],
  );
  const { url } = await openShop([]);
  const { migrator } = await setUp(files, { url: isLimited ? await accountWith('ALL', url) : url });
  const { migrations } = await migrator.check();
  expect(migrations.flatMap(({ problems }) => problems)).toEqual([]);
  expect(migrations.map(({ verdict }) => verdict)).toEqual(['safe', 'safe', 'loses-data']);
  await migrator.migrate();
});

test.each([
  ['that the run has made', [], 'part', 'safe'],
  ['that the run has filled', ['INSERT INTO part VALUES (1)'], 'part', 'unjudged'],
  ['beside one with rows', [], 'part, item', 'unjudged'],
  ['through a view', ['CREATE VIEW seen AS SELECT id FROM item'], 'seen', 'unjudged'],
])('code that reads a table %s', async (_case, more, from, verdict) => {
  const { migrator } = await openShop(
    steps(
      ['CREATE TABLE part (id int PRIMARY KEY)', ...more],
      expectRows(`SELECT COUNT(*) FROM ${from}`, 0, [0]),
    ),
  );
  expect((await migrator.check()).migrations[1]?.verdict).toBe(verdict);
});

test.each([
  [['CREATE FUNCTION twice(n int) RETURNS int DETERMINISTIC RETURN n * 2'], 'unjudged'],
  [[], 'fails'],
])('a view that calls a function, after %j', async (before, verdict) => {
  const view = 'CREATE VIEW doubled AS SELECT twice(id) AS n FROM item';
  const { migrator } = await openShop(steps([...before, view]));
  expect((await migrator.check()).verdict).toBe(verdict);
});
