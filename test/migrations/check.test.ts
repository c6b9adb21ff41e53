import { describe, expect, test } from 'vitest';
import type { MigrationCheck } from 'typeorm-bundle/migrations';
import { stockOptions } from '../adopting/support.js';
import { accountWith } from '../schema/support/accounts.js';
import { createDatabase, databaseName, queryMysql } from '../support/database.js';
import { evolve, post, text, user } from './evolve.js';
import { openShop, steps } from './shop.js';
import { migration, nameOf, pathOf, send, setUp } from './support.js';

const alter = (...clauses: string[]) => clauses.map((clause) => `ALTER TABLE item ${clause}`);
const statementsOf = (check: MigrationCheck) => check.migrations.flatMap((each) => each.statements);
const messagesOf = (check: MigrationCheck) =>
  [...statementsOf(check), ...check.migrations]
    .flatMap(({ problems }) => problems.map(({ message }) => message))
    .join('\n');
const API = "const { Table, TableColumn, TableIndex, TableForeignKey } = await import('typeorm');";

describe('the verdict agrees with what migrate then does', () => {
  const cases: [string, (string[] | string)[], string, RegExp][] = [
    [
      'changes that these rows survive, through renames',
      [
        alter('CHANGE name title VARCHAR(20) NOT NULL', 'DROP COLUMN note', 'ADD more INT'),
        ['RENAME TABLE item TO product', 'ALTER TABLE product MODIFY title VARCHAR(18) NOT NULL'],
        ['CREATE UNIQUE INDEX u ON product (title)', 'ALTER TABLE product DROP COLUMN more'],
        ['CREATE TABLE part (id INT PRIMARY KEY)', 'DROP TABLE part'],
      ],
      'safe',
      /^$/,
    ],
    ['a caught error', [`try { ${send('DROP INDEX no ON item')} } catch {}`], 'safe', /^$/],
    [
      'a rounding',
      [alter('MODIFY price DECIMAL(10,2)')],
      'loses-data',
      /round: 2 rows \(id 1; id 2\)/,
    ],
    ['a truncation', [['TRUNCATE item']], 'loses-data', /item holds rows.*: 3 rows/],
    [
      'a drop under a later name',
      [alter('CHANGE code sku VARCHAR(10)'), ['RENAME TABLE item TO p', 'ALTER TABLE p DROP SKU']],
      'loses-data',
      /p.sku holds values that would be dropped: 2 rows/,
    ],
    [
      'a drop after changes that keep nothing of it',
      [
        [
          "UPDATE item SET code = 'y' WHERE code IS NULL",
          'DELETE FROM item WHERE id = 9',
          ...alter('DROP code'),
        ],
      ],
      'loses-data',
      /item.code holds values/,
    ],
    [
      'a narrowing without strict mode',
      [["SET sql_mode = ''", ...alter('MODIFY name VARCHAR(5) NOT NULL')]],
      'loses-data',
      /longer than 5 characters: 1 row \(id 1\)/,
    ],
    ['a narrowing', [alter('MODIFY name VARCHAR(5) NOT NULL')], 'fails', /longer than 5.*id 1/],
    ['NOT NULL over NULL', [alter('MODIFY code VARCHAR(10) NOT NULL')], 'fails', /NULL.*id 3/],
    ['duplicates', [['CREATE UNIQUE INDEX u ON item (code)']], 'fails', /duplicates.*id 1; id 2/],
    [
      'duplicates that an earlier migration makes',
      [alter('MODIFY price DECIMAL(10,2)'), alter('ADD UNIQUE (price)')],
      'fails',
      /duplicates in \(price\): 2 rows/,
    ],
    [
      'duplicates of a default',
      [alter("ADD slug VARCHAR(5) NOT NULL DEFAULT 'x'", 'ADD UNIQUE (slug)')],
      'fails',
      /duplicates in \(slug\): 3 rows/,
    ],
    [
      'an orphan',
      [alter('ADD FOREIGN KEY (maker_id) REFERENCES maker (id)')],
      'fails',
      /that maker does not have: 1 row \(id 2\)/,
    ],
    [
      'an orphan with the key checks off',
      [
        [
          'SET foreign_key_checks = 0',
          ...alter('ADD FOREIGN KEY (maker_id) REFERENCES maker (id)'),
        ],
      ],
      'safe',
      /^$/,
    ],
    ['a column that is gone', [alter('DROP note'), alter('ADD INDEX (note)')], 'fails', /'note'/],
    ['a syntax error', [['ALTER nonsense']], 'fails', /SQL syntax/],
    ['an update of an unknown column', [['UPDATE item SET nope = 1']], 'fails', /nope/],
    ['a record in a table that is missing', [['DELETE FROM typeorm_metadata']], 'fails', /exist/],
    ['code that throws', ["throw new Error('not yet');"], 'fails', /It throws: not yet/],
    [
      'a backfill before NOT NULL',
      [
        [
          "UPDATE item SET code = 'y' WHERE code IS NULL",
          ...alter('MODIFY code VARCHAR(10) NOT NULL'),
        ],
      ],
      'unjudged',
      /changes rows[^]*As the rows are now, item.code holds NULL/,
    ],
    [
      'made-up values that are then replaced',
      [[...alter('ADD slug VARCHAR(20) NOT NULL'), 'UPDATE item SET slug = name']],
      'unjudged',
      /made-up '': 3 rows.*a later statement writes to it/,
    ],
    [
      'a drop of what was copied',
      [['UPDATE item SET note = code', ...alter('DROP code')]],
      'unjudged',
      /may have kept them elsewhere/,
    ],
    ['code that reads rows', [send('SELECT * FROM item')], 'unjudged', /depends on the rows/],
    [
      "TypeORM's methods, on tables that earlier statements made",
      [
        `${API} const id = { name: 'id', type: 'int', isPrimary: true };
        await runner.createTable(new Table({ name: 'part', columns: [id] }), true);
        await runner.renameColumn('item', 'name', 'title');`,
        `${API} if (await runner.hasColumn('item', 'name')) throw new Error('stale');
        await runner.addColumn('part', new TableColumn({ name: 'item', type: 'int' }));
        const key = { columnNames: ['item'], referencedColumnNames: ['id'] };
        await runner.createForeignKey('part', new TableForeignKey({ ...key, referencedTableName: 'item' }));
        await runner.createIndex('item', new TableIndex({ columnNames: ['title'], isUnique: true }));`,
        `await runner.dropForeignKeys('part', (await runner.getTable('part')).foreignKeys);
        await runner.dropColumn('part', 'item');`,
      ],
      'safe',
      /^$/,
    ],
    [
      'changeColumn() to another length',
      [
        `${API} await runner.changeColumn('item', 'code',
         new TableColumn({ name: 'code', type: 'varchar', length: '99', isNullable: true }));`,
      ],
      'loses-data',
      /item.code holds values that would be dropped: 2 rows.*added again/,
    ],
  ];

  test.each(cases)('%s', async (_case, migrations, verdict, message) => {
    const { migrator, snapshot } = await openShop(steps(...migrations));
    const before = await snapshot();
    const check = await migrator.check();
    expect([check.verdict, messagesOf(check)]).toEqual([verdict, expect.stringMatching(message)]);
    expect(await snapshot()).toEqual(before);
    const ran = await migrator.migrate({ allowDataLoss: true }).then(
      () => true,
      () => false,
    );
    expect(ran).toBe(verdict !== 'fails');
  });
});

test.each([
  ['a widening', alter('DROP COLUMN `code`', 'ADD `code` varchar(99) NULL'), 'item', 'code'],
  ['a renamed column', alter('ADD sku VARCHAR(10)', 'DROP code'), 'item', 'sku'],
  ['a renamed table', ['CREATE TABLE product LIKE item', 'DROP TABLE item'], 'product', 'code'],
])('the safe statement for %s keeps the values', async (_case, statements, table, name) => {
  const { migrator, em, column } = await openShop(steps(statements));
  const [safe, ...more] = statementsOf(await migrator.check()).flatMap(
    ({ safeStatement }) => safeStatement ?? [],
  );
  expect(more).toEqual([]);
  await em.query(String(safe));
  expect(await column(`SELECT ${name} FROM ${table} ORDER BY id`)).toEqual(['x', 'x', null]);
});

test('no statement is called safe that would cut the values', async () => {
  const { migrator } = await openShop(steps(alter('DROP name', 'ADD name VARCHAR(5)')));
  const [drop] = statementsOf(await migrator.check());
  expect(drop?.safeStatement).toBeUndefined();
  expect(drop?.problems[0]?.message).toMatch(/No statement can keep them all.*longer than 5/);
});

test('nothing real is written, whatever names and connections a migration uses', async () => {
  const [url, elsewhere] = [await createDatabase(), await createDatabase()];
  const [home, other] = [url, elsewhere].map(databaseName);
  await queryMysql(elsewhere, 'CREATE TABLE far (id INT PRIMARY KEY)');
  await queryMysql(elsewhere, 'INSERT INTO far VALUES (1)');
  const raw = (runner: string) =>
    `await (await ${runner}.connect()).promise().query('DELETE FROM item');`;
  const files = steps(
    [`ALTER TABLE ${home}.item DROP code`, `DROP TABLE \`${other}\` . far`],
    [`/*!50000 TRUNCATE ${home}.item */`, `RENAME TABLE maker TO ${other}.maker`],
    [`DELETE FROM ${home}.item`, 'DROP TABLE item; DROP TABLE maker'],
    "await runner.dataSource.query('DELETE FROM item');",
    raw('runner'),
    raw('runner.dataSource.createQueryRunner()'),
    [`USE ${home}`, 'DROP TABLE item'],
    [`DROP DATABASE ${other}`],
  );
  const { migrator, snapshot, column } = await openShop(files, { url });
  const before = await snapshot();
  const check = await migrator.check();
  expect(messagesOf(check)).toContain(`${other}.far holds rows that would be dropped: 1 row`);
  expect(check.migrations.filter(({ verdict }) => verdict === 'safe')).toEqual([]);
  expect(await snapshot()).toEqual(before);
  expect(await column(`SHOW TABLES FROM ${other}`)).toEqual(['far']);
  expect(await column(`SELECT id FROM ${other}.far`)).toEqual([1]);
  expect(await column(`SHOW DATABASES LIKE '${home}%'`)).toEqual([home]);
});

test.each([
  ['may create no database', 'ALL', ['safe', 'loses-data'], /would be dropped[^]*would round/],
  ['may only read', 'SELECT', ['unjudged', 'loses-data'], /would be dropped[^]*not rehearsed/],
])('an account that %s still learns of a drop', async (_case, privileges, verdicts, message) => {
  const files = steps(
    `${API} await runner.renameColumn('item', 'note', 'remark');
    const key = { columnNames: ['item'], referencedColumnNames: ['id'], referencedTableName: 'item' };
    const columns = [{ name: 'item', type: 'int', isPrimary: true }];
    await runner.createTable(new Table({ name: 'part', columns, foreignKeys: [key] }));
    await runner.dropForeignKeys('part', (await runner.getTable('part')).foreignKeys);`,
    alter('DROP code', 'MODIFY price DECIMAL(10,2)'),
  );
  const { url, snapshot } = await openShop([]);
  const before = await snapshot();
  const { migrator } = await setUp(files, { url: await accountWith(privileges, url) });
  const check = await migrator.check();
  expect(check.migrations.map(({ verdict }) => verdict)).toEqual(verdicts);
  expect(messagesOf(check)).toMatch(message);
  expect(await snapshot()).toEqual(before);
});

test('a generated migration is judged by the rows of this database', async () => {
  const price = (scale: number) => ({ type: 'decimal', precision: 10, scale, nullable: true });
  const twice = { type: 'int', nullable: true, asExpression: 'id * 2', generatedType: 'STORED' };
  const app = await evolve(
    'mysql',
    [user({ name: text(5), price: price(4), n: { type: 'int' } })],
    [user({ name: text(9), price: price(2), n: { type: 'enum', enum: ['7'] }, twice }), post()],
  );
  await app.next.diff();
  await app.em.insert('user', { id: 1, name: 'Ann', price: '1.23', n: 7 });
  const check = await app.next.check();
  expect([check.verdict, messagesOf(check)]).toEqual(['safe', '']);
  expect(statementsOf(check).find(({ sql }) => sql.includes('decimal(10,2)'))?.impact).toEqual({
    algorithm: 'copy',
    blocks: 'all',
    rows: 1,
    bytes: expect.any(Number),
  });
  await app.em.update('user', 1, { price: '1.2399' });
  expect(await app.next.check()).toMatchObject({ verdict: 'loses-data' });
});

test("the command names file, statement and rows of TypeORM's own output, and exits 3, 2 or 0", async () => {
  const { project, url, em } = await openShop([]);
  await em.query('CREATE TABLE note (id INT PRIMARY KEY, text VARCHAR(20) NOT NULL)');
  await em.query("INSERT INTO note VALUES (7, 'keep')");
  const options = {
    ...(await stockOptions(url)),
    entities: ['entities/*.mjs'],
    migrations: ['stock/*.ts'],
  };
  project.write({
    'data-source.mjs': `import { DataSource } from 'typeorm';
      export default new DataSource(${JSON.stringify(options)});`,
    ...migration(1, send('ALTER TABLE item ADD more INT')),
    ...migration(2, send('UPDATE item SET more = 1')),
  });
  const source = ['-d', 'data-source.mjs'];
  await project.node('node_modules/typeorm/cli.js', 'migration:generate', 'stock/Widen', ...source);

  const [stock, unsure, safe] = await Promise.all([
    project.run('migrations:check', ...source),
    project.run('migrations:check', '--json'),
    project.run('migrations:check', nameOf(1)),
  ]);
  expect([stock.code, unsure.code, safe.code]).toEqual([3, 2, 0]);
  expect(stock.stdout).toMatch(
    /stock.\d+-Widen.ts[^]*DROP COLUMN `text`\n.*1 row \(id 7\).*\n.*MODIFY `text` varchar\(255\) NOT NULL\n +Impact/,
  );
  expect(JSON.parse(unsure.stdout)).toMatchObject({
    verdict: 'unjudged',
    migrations: [
      {
        file: pathOf(1),
        verdict: 'safe',
        statements: [{ impact: { blocks: 'nothing', rows: 3 } }],
      },
      { file: pathOf(2), verdict: 'unjudged' },
    ],
  });
});

test('warns of the views that a run would leave broken, and of no other', async () => {
  const app = await openShop(
    steps([
      ...alter('CHANGE name title VARCHAR(20) NOT NULL'),
      'CREATE OR REPLACE VIEW mended AS SELECT title AS name FROM item',
      'DROP VIEW dropped',
    ]),
  );
  for (const view of ['broken', 'mended', 'dropped'])
    await app.em.query(`CREATE VIEW ${view} AS SELECT name FROM item`);
  await app.em.query('CREATE VIEW spared AS SELECT code FROM item');

  const { verdict, warnings } = await app.migrator.check();
  expect(verdict).toBe('safe');
  expect(warnings).toEqual([expect.stringContaining('The view broken will no longer work')]);
  await app.migrator.migrate();
  await expect(app.em.query('SELECT * FROM broken')).rejects.toThrow(/invalid table/);
});
