import { mysqlTable } from 'typeorm-bundle';
import { createSchema, planSchema, pullSchema, updateSchema } from 'typeorm-bundle/schema';
import { describe, expect, test } from 'vitest';
import { createDatabase, databaseName, queryMysql } from '../support/database.js';
import { openManager } from '../support/manager.js';
import { accountWith } from './support/accounts.js';
import { item, manyToOne, table, values, varchar, view } from './support/entities.js';
import type { ColumnOptions } from './support/entities.js';
import { changeAndUndo } from './support/hand-written.js';
import { rowsOf, tablesOf } from './support/inspect.js';
import { connect, expectRefused, prepare, snapshot, summaries } from './support/scenario.js';
import { server } from './support/server.js';
import { holdTable, recordStatements } from './support/sessions.js';

const FIRST = table('first');
const FULLTEXT = { indices: [{ name: 'words', columns: ['a', 'b'], fulltext: true }] };

describe('plans that would stop halfway', () => {
  test('both columns of a fulltext index change their character set together', async () => {
    const wide = varchar(20, { charset: 'utf8mb4' });
    const { after } = await changeAndUndo(
      `CREATE TABLE item (id int PRIMARY KEY, a varchar(20) NOT NULL, b varchar(20) NOT NULL,
        FULLTEXT words (a, b)) CHARSET utf8;
      INSERT INTO item VALUES (1, 'é', 'b')`,
      [table('item', { a: wide, b: wide }, FULLTEXT)],
    );
    expect(after.match(/utf8mb4_\w+|CHARACTER SET utf8mb4 NOT/g)).toHaveLength(2);
  });

  test('a fulltext index over two collations is refused', async () => {
    const columns = { a: varchar(20), b: varchar(20, { collation: 'utf8mb4_bin' }) };
    const { step } = await expectRefused('blocked', {
      before: [table('item', columns)],
      after: [FIRST, table('item', columns, FULLTEXT)],
    });
    expect(step.reason).toMatch(/cannot be part of FULLTEXT/);
  });

  test.skipIf(server.isMysql57)('a new UUID column is filled while the key moves', async () => {
    const token = varchar(36, { default: () => '(UUID())' });
    const { em } = await prepare({
      before: [table('item', { part: { type: 'int' } })],
      sql: 'INSERT INTO item VALUES (1, 1), (2, 1)',
      after: [table('item', { token, part: { type: 'int', primary: true } })],
    });
    await updateSchema(em);
    expect(await em.query('SELECT DISTINCT token FROM item')).toHaveLength(2);
    expect(summaries(await planSchema(em))).toEqual([]);
  });

  const renames = { 'item.value': 'label' };

  test.runIf(server.isMysql8)(
    "renaming what another column's default reads is refused",
    async () => {
      const entities = (name: string) => [
        table('item', {
          [name]: { type: 'int' },
          next: { type: 'int', default: () => `(\`${name}\` + 1)` },
        }),
      ];
      const scenario = { before: entities('value'), after: [FIRST, ...entities('label')] };
      const { step } = await expectRefused('blocked', scenario, { renames });
      expect(step.reason).toMatch(/default value expression/);
    },
  );

  test.runIf(server.isMysql8)('so is renaming what an exempt functional index reads', async () => {
    const scenario = {
      before: item(varchar(9)),
      sql: 'CREATE INDEX dba_lower ON item ((LOWER(value)))',
      after: [FIRST, table('item', { label: varchar(9) })],
      settings: { ignore_indexes: ['dba_*'] },
    };
    const { step } = await expectRefused('blocked', scenario, { renames });
    expect(step.reason).toMatch(/functional index/);
  });

  test('a view that joins a table to itself is not lost to a rename', async () => {
    const pairs = view('pairs', 'SELECT a.id FROM item a JOIN item b ON a.value = b.value');
    const scenario = {
      before: [...item(varchar(9)), pairs],
      after: [table('item', { label: varchar(9) }), pairs],
    };
    const { step } = await expectRefused('blocked', scenario, { renames });
    expect(step.reason).toMatch(/view pairs.*Unknown column 'a.value'/);
  });

  const FIELD = "JSON_UNQUOTE(JSON_EXTRACT(value, '$.n'))";

  test.each<[ColumnOptions, string, string, string]>([
    [{ type: 'int' }, FIELD, '7', 'null'],
    [{ type: 'int' }, FIELD, '"7"', '""'],
    [{ type: 'double' }, FIELD, '1e3', '"true"'],
    [{ type: 'int' }, "JSON_EXTRACT(value, '$.n')", server.isMariaDb ? '7' : 'true', '[]'],
    [{ type: 'date' }, FIELD, '"2024-02-29"', '"soon"'],
    [{ type: 'enum', enum: ['a'] }, FIELD, '"a"', '"b"'],
    [varchar(9), `CAST(${FIELD} AS SIGNED)`, '7', '"seven"'],
  ])('a stored %j from %s takes %s, and not %s', async (type, asExpression, good, bad) => {
    const computed = { ...type, nullable: true, asExpression, generatedType: 'STORED' } as const;
    const { em } = await expectRefused('blocked', {
      before: item({ type: 'json' }),
      sql: values(`'{"n": ${good}}'`, "'{}'", `'{"n": ${bad}}'`),
      after: [FIRST, table('item', { value: { type: 'json' }, computed })],
    });
    await em.query('DELETE FROM item WHERE id = 3');
    expect(summaries(await updateSchema(em))).toHaveLength(3);
  });

  test.runIf(server.isMysql8)('the expression of an index is tried on the rows', async () => {
    const indexes = [{ name: 'number', parts: [{ expression: 'CAST(value AS SIGNED)' }] }];
    const { step } = await expectRefused('blocked', {
      before: item(varchar(9)),
      sql: values("'7'", "'seven'"),
      after: [FIRST, mysqlTable(table('item', { value: varchar(9) }), { indexes })],
    });
    expect(step.reason).toMatch(/cannot be computed for some rows$/);
  });

  test.runIf(server.hasChecks)('so is that of a check, which may hold and still fail', async () => {
    await expectRefused('blocked', {
      before: item(varchar(9)),
      sql: values("'7 kg'"),
      after: [FIRST, ...item(varchar(9), { checks: [{ expression: 'value > 0' }] })],
    });
  });

  test('a copy is refused if it could not compute a virtual column that is there', async () => {
    const number = { type: 'int', nullable: true, asExpression: 'value' } as const;
    const id = { type: 'bigint', primary: true } as const;
    const { step } = await expectRefused('blocked', {
      before: item(varchar(9)),
      sql: [values("'seven'"), 'ALTER TABLE item ADD number int AS (value) VIRTUAL'],
      after: [FIRST, table('item', { id, value: varchar(9), number })],
    });
    expect(step.reason).toMatch(/item.number would not be a number: 1 row/);
  });

  test('renaming an index to 65 characters is refused', async () => {
    const entities = (name: string) =>
      item(varchar(9), { indices: [{ name, columns: ['value'] }] });
    const { step } = await expectRefused('blocked', {
      before: entities('short'),
      after: [FIRST, ...entities('x'.repeat(65))],
    });
    expect(step.reason).toMatch(/longer than 64/);
  });

  test('widening a key beyond what its row format holds is refused', async () => {
    const { step } = await expectRefused('blocked', {
      before: item(varchar(100, { unique: true })),
      sql: 'ALTER TABLE item ROW_FORMAT=COMPACT',
      after: [FIRST, ...item(varchar(255, { unique: true }))],
    });
    expect(step.reason).toMatch(/767 bytes/);
  });
});

describe('createSchema, when the server rejects its last step', () => {
  const entities = [
    table('owner'),
    table('item', {}, { relations: { owner: manyToOne('owner') } }),
    view('wrong', 'SELECT nope FROM item'),
  ];

  test('leaves the database empty', async () => {
    const em = await connect(await createDatabase(), entities);
    await expect(createSchema(em)).rejects.toMatchObject({ code: 'SCHEMA_BLOCKED' });
    expect(await em.query('SHOW TABLES')).toEqual([]);
  });

  test('drops no table that has got a row meanwhile', async () => {
    const em = await connect(await createDatabase(), entities);
    const creation = createSchema(em, {
      async aroundStep({ kind }, apply) {
        if (kind === 'create-view') await em.query('INSERT INTO owner VALUES (1)');
        await apply();
      },
    });
    await expect(creation).rejects.toMatchObject({ code: 'SCHEMA_STEP_FAILED' });
    expect(await rowsOf(em)).toEqual({ item: [], owner: [{ id: '1' }] });
  });
});

describe('the scratch', () => {
  const related = (value: ColumnOptions) => [
    table('owner'),
    table('bystander'),
    table('item', { value }, { relations: { owner: manyToOne('owner') } }),
    view('texts', 'SELECT id, value FROM item'),
  ];
  const scenario = { before: related(varchar(5)), sql: values("'a'") };
  const widened = related(varchar(300));
  const rejected = related(varchar(5, { default: 'too long' }));
  const scratchDatabases = (url: string) =>
    queryMysql(url, `SHOW DATABASES LIKE '${databaseName(url)}_rehearsal%'`);

  test('copies only what the plan touches, past open transactions, and is removed', async () => {
    const { em, url } = await prepare({ ...scenario, after: widened });
    const original = await snapshot(em);
    await holdTable(url, 'item, owner, texts');
    const statements = recordStatements(em);
    expect((await planSchema(em)).warnings).toEqual([]);

    const changing = statements.filter((sql) => /^(CREATE|ALTER|DROP|RENAME) (?!TEMP)/.test(sql));
    expect(changing.filter((sql) => !sql.includes('_rehearsal_'))).toEqual([]);
    expect(changing.join()).toMatch(/ALTER TABLE \S+item/);
    expect(changing.join()).not.toContain('bystander');
    expect(await scratchDatabases(url)).toEqual([]);
    expect(await snapshot(em)).toEqual(original);
  });

  test('stands in for tables that are named with their database', async () => {
    const [url, other] = [await createDatabase(), await createDatabase()];
    const database = databaseName(other);
    await queryMysql(other, 'CREATE TABLE item (id int PRIMARY KEY, value varchar(5) NOT NULL)');
    await queryMysql(url, 'CREATE TABLE item (id int PRIMARY KEY)');
    const em = await connect(url, [
      table('far', { value: varchar(9) }, { database, tableName: 'item' }),
      table('item', { near: varchar(5) }),
      view('joined', `SELECT id, near, value FROM ${database}.item JOIN item AS own USING (id)`),
    ]);
    const plan = await planSchema(em);
    expect(plan.steps.filter(({ risk }) => risk !== 'safe')).toEqual([]);
    expect(plan.warnings).toEqual([]);
    expect(summaries(await updateSchema(em))).toEqual(summaries(plan));
  });

  test('is in its own database for an account that cannot create another', async () => {
    const owner = await accountWith('ALL', await createDatabase());
    await updateSchema(await connect(owner, scenario.before));
    const em = await connect(owner, rejected);
    const statements = recordStatements(em);
    await expect(updateSchema(em)).rejects.toThrow(/of item: Invalid default value for 'value'/);
    expect(statements.join()).toMatch(/ALTER TABLE \S+`_rehearsal_\w+_item`/);

    const plan = await updateSchema(await connect(owner, widened));
    expect(plan.warnings).toEqual([]);
    expect(await tablesOf(em)).toEqual(['bystander', 'item', 'owner', 'texts']);
  });

  test('is missed aloud by an account that may only read', async () => {
    const { url } = await prepare(scenario);
    const plan = await planSchema(await connect(await accountWith('SELECT', url), widened));
    expect(plan.warnings).toContainEqual(
      expect.stringMatching(/not rehearsed.*scratch_connection/),
    );
    expect(plan.steps.find(({ kind }) => kind === 'change-column')?.impact).toMatchObject({
      algorithm: 'unknown',
      rows: 1,
    });
  });

  test('is on the scratch connection if there is one', async () => {
    const { url } = await prepare(scenario);
    const doctrine = {
      connection: { scratch: { params: { url: await createDatabase() } } },
      configuration: { orm_default: { schema: { scratch_connection: 'scratch' } } },
    };
    const reader = await accountWith('SELECT, SHOW VIEW', url);
    const { em } = await openManager({ url: reader, entities: rejected, config: { doctrine } });
    const { steps, warnings } = await planSchema(em);
    expect(warnings).toEqual([]);
    expect(steps.map(({ reason }) => reason).join()).toMatch(/Invalid default value/);
  });

  test('a scratch connection that is not configured is a mistake', async () => {
    const settings = { scratch_connection: 'nowhere' };
    const planning = prepare({ ...scenario, after: widened, settings });
    await expect(planning.then(({ em }) => planSchema(em))).rejects.toThrow(/nowhere/);
  });

  test('of a run that is still going is neither drift, nor pulled, nor removed', async () => {
    const { em, url } = await prepare({ before: item(varchar(5)), sql: values("'a'") });
    const id = `${Math.floor(Date.now() / 1000).toString(16)}abcd`;
    const running = await holdTable(url, 'item');
    await running.query(`DO GET_LOCK('typeorm-bundle:rehearsal:${id}', 0);
      CREATE TABLE _rehearsal_${id}_item LIKE item;
      CREATE VIEW _rehearsal_${id}_ids AS SELECT id FROM _rehearsal_${id}_item`);

    expect(await planSchema(em, { complete: true })).toMatchObject({ steps: [], warnings: [] });
    expect(JSON.stringify(await pullSchema(em))).not.toMatch(/rehearsal/i);
    expect(await tablesOf(em)).toHaveLength(3);

    await running.query(`DO RELEASE_LOCK('typeorm-bundle:rehearsal:${id}')`);
    await planSchema(em);
    expect(await rowsOf(em)).toEqual({ item: [{ id: '1', value: 'a' }] });
  });
});
