import { mysqlTable } from 'typeorm-bundle';
import { planSchema, updateSchema } from 'typeorm-bundle/schema';
import { describe, expect, test } from 'vitest';
import { openManager } from '../support/manager.js';
import { accountWith } from './support/accounts.js';
import { item, manyToOne, table, values, varchar, view } from './support/entities.js';
import { handWritten } from './support/hand-written.js';
import { rowsOf, tablesOf } from './support/inspect.js';
import { connect, prepare, run, summaries } from './support/scenario.js';
import { server } from './support/server.js';

// These hold on every server. They bite on one with `lower_case_table_names=1`.
describe('names in mixed case', () => {
  const audit = {
    before: [table('item'), table('AuditLog')],
    sql: 'INSERT INTO AuditLog VALUES (1)',
  };

  test.each([
    [
      'synchronize: false',
      { after: [table('item'), table('AuditLog', {}, { synchronize: false })] },
    ],
    [
      'a name in ignore_tables',
      { after: [table('item')], settings: { ignore_tables: ['Audit*'] } },
    ],
    ['a pattern in it', { after: [table('item')], settings: { ignore_tables: [/^Audit/] } }],
  ])('a complete update keeps a table that %s exempts', async (_name, exemption) => {
    const { em } = await prepare({ ...audit, ...exemption });
    const plan = await updateSchema(em, { complete: true, allowDataLoss: true });
    expect(plan).toMatchObject({ steps: [], unmappedTables: [] });
    expect(await em.query('SELECT id FROM AuditLog')).toEqual([{ id: 1 }]);
  });

  test('views, computed columns and foreign keys settle', async () => {
    const twice = { type: 'int', asExpression: 'id * 2', nullable: true } as const;
    const { em } = await prepare({
      before: [
        table('BigOwner', { twice }),
        table('Item', {}, { relations: { owner: manyToOne('BigOwner') } }),
        view('ItemIds', 'SELECT id FROM Item'),
      ],
    });
    expect(await planSchema(em, { complete: true })).toMatchObject({ steps: [], warnings: [] });
  });

  test('a view whose entity is gone is dropped by a complete update', async () => {
    const before = [table('item'), view('ItemIds', 'SELECT id FROM item')];
    const { em } = await prepare({ before, after: [table('item')] });
    await updateSchema(em, { complete: true });
    expect(await tablesOf(em)).toEqual(['item']);
    expect(await em.query('SELECT name FROM typeorm_metadata')).toEqual([]);
  });

  test('a table and its column are renamed, with the key that points to them', async () => {
    const entities = (name: string, column: string) => [
      table(name, { [column]: varchar(9) }),
      table('Item', {}, { relations: { owner: manyToOne(name) } }),
    ];
    const { em } = await prepare({
      before: entities('OldOwner', 'nick'),
      sql: ["INSERT INTO OldOwner VALUES (1, 'Ada')", 'INSERT INTO Item VALUES (1, 1)'],
      after: entities('NewOwner', 'fullName'),
    });
    const renames = { OldOwner: 'NewOwner', 'OldOwner.nick': 'fullName' };
    await updateSchema(em, { renames, complete: true });
    expect(await em.query('SELECT * FROM NewOwner')).toEqual([{ id: 1, fullName: 'Ada' }]);
    expect((await planSchema(em, { renames, complete: true })).steps).toEqual([]);
  });
});

// These bite on a server with `sql_require_primary_key`.
describe('tables of our own', () => {
  const computed = { type: 'int', asExpression: 'id + 1', nullable: true } as const;

  test('TypeORM reads and writes the metadata table that we made', async () => {
    const entities = (query: string) => [...item(computed), view('ids', query)];
    const { em, url } = await prepare({ before: entities('SELECT id FROM item') });
    expect((await em.dataSource.driver.createSchemaBuilder().log()).upQueries).toEqual([]);

    const changed = await connect(url, entities('SELECT id FROM item WHERE id > 1'));
    await changed.dataSource.synchronize();
    expect((await planSchema(changed)).steps).toEqual([]);
  });

  test('a working view is not dropped for one whose query is wrong', async () => {
    const entities = (column: string) => [
      table('item', { value: varchar(column.length) }),
      view('everything', 'SELECT * FROM item'),
      view('ids', `SELECT ${column} FROM (SELECT * FROM everything) AS e`),
    ];
    const { em } = await prepare({ before: entities('id'), after: entities('nowhere') });
    await expect(updateSchema(em)).rejects.toMatchObject({ code: 'SCHEMA_BLOCKED' });
    expect(await em.query('SELECT id FROM ids')).toEqual([]);
  });
});

test('no default of the session changes a plan or its outcome', async () => {
  const session = {
    sql_mode: 'ANSI_QUOTES,PIPES_AS_CONCAT,PAD_CHAR_TO_FULL_LENGTH',
    sql_quote_show_create: 0,
    sql_safe_updates: 1,
    ...(!server.isMariaDb && { max_join_size: 1 }),
    group_concat_max_len: 4,
    default_storage_engine: 'MyISAM',
    default_tmp_storage_engine: 'MEMORY',
    explicit_defaults_for_timestamp: 0,
    ...(server.isMariaDb && { check_constraint_checks: 0, alter_algorithm: 'INSTANT' }),
    ...(server.isMysql8 && {
      // This one takes a privilege that a hosted account lacks.
      ...(!server.requiresPrimaryKeys && { sql_generate_invisible_primary_key: 1 }),
      show_gipk_in_create_table_and_information_schema: 0,
      show_create_table_verbosity: 1,
    }),
  };
  const { url, em: plain } = await prepare({
    before: item(varchar(9)),
    sql: values("'abcdef'", "'a'"),
  });
  const entities = [
    ...item(varchar(3, { default: 'why' })),
    table('event', { at: { type: 'timestamp' }, note: { type: 'text' } }),
    view('ids', 'SELECT id FROM item'),
  ];
  const config = { doctrine: { connection: { orm_default: { session } } } };
  const { em } = await openManager({ url, entities, config });
  const expected = await planSchema(await connect(url, entities));

  expect(summaries(await updateSchema(em, { allowDataLoss: true }))).toEqual(summaries(expected));
  expect((await planSchema(em)).steps).toEqual([]);
  await run(plain, 'DROP VIEW ids');
  expect((await rowsOf(plain)).item?.map(({ value }) => value)).toEqual(['abc', 'a']);
});

test.runIf(server.isMysql8 && !server.requiresPrimaryKeys)(
  'a key that the server made up is kept',
  async () => {
    const entity = mysqlTable(table('link'), {
      primaryKey: false,
      indexes: [{ name: 'one', parts: ['id'], unique: true }],
    });
    const em = await handWritten(
      `SET sql_generate_invisible_primary_key = 1;
      CREATE TABLE link (id int NOT NULL, UNIQUE one (id))`,
      [entity],
    );
    expect(summaries(await planSchema(em))).toEqual([]);
  },
);

test('an account that may only read sees real changes, and no others', async () => {
  const entities = (length: number) => [
    table('item', {
      value: varchar(length),
      mood: { type: 'enum', enum: ['a🙂', 'b'] },
      note: varchar(9, { default: 'ok 👍' }),
    }),
    view('texts', 'SELECT id, value FROM item'),
  ];
  const url = await accountWith('SELECT', (await prepare({ before: entities(5) })).url);

  expect(summaries(await planSchema(await connect(url, entities(5))))).toEqual([]);
  const { steps, warnings } = await planSchema(await connect(url, entities(9)));
  expect(steps.map(({ kind }) => kind)).toEqual(['drop-view', 'change-column', 'create-view']);
  expect(warnings).toContainEqual(expect.stringContaining('SHOW VIEW'));
});

test('an account that cannot keep the server from inventing a timestamp is warned', async () => {
  const url = await accountWith('ALL', (await prepare({ before: [table('item')] })).url);
  const em = await connect(url, item({ type: 'timestamp' }));
  const { warnings } = await updateSchema(em);
  const [{ Default }] = await em.query("SHOW COLUMNS FROM item LIKE 'value'");
  expect(warnings).toEqual(Default ? [expect.stringContaining('default for item.value')] : []);
});
