import { planSchema, updateSchema } from 'typeorm-bundle/schema';
import { describe, expect, test } from 'vitest';
import { queryMysql } from '../support/database.js';
import { item, manyToOne, table, values, varchar, type ColumnOptions } from './support/entities.js';
import { definitionsOf, rowsOf } from './support/inspect.js';
import { expectKept, expectNeedsConsent, expectRefused, prepare } from './support/scenario.js';

const change = (from: ColumnOptions, to: ColumnOptions, ...rows: (string | number)[]) => ({
  before: item(from),
  sql: values(...rows),
  after: item(to),
});
const collated = (collation: string, more: Partial<ColumnOptions> = {}) =>
  varchar(20, { collation, ...more });

describe('MySQL types', () => {
  test.each<[string, ColumnOptions, ColumnOptions, ...(string | number)[]]>([
    ['text to longtext', { type: 'text' }, { type: 'longtext' }, "REPEAT('é', 30000)"],
    [
      'timestamp to datetime',
      { type: 'timestamp', nullable: true },
      { type: 'datetime', nullable: true },
      "'2024-03-31 02:30:00'",
    ],
    [
      'json made nullable',
      { type: 'json' },
      { type: 'json', nullable: true },
      `'{"a": [1, "🙂"]}'`,
    ],
    [
      'a number to an enum, by value and not by position',
      { type: 'int' },
      { type: 'enum', enum: ['2', '1'] },
      1,
      2,
    ],
    [
      'an enum to a number, by value and not by position',
      { type: 'enum', enum: ['20', '10'] },
      { type: 'int' },
      "'10'",
    ],
    ['another collation', collated('utf8mb4_general_ci'), collated('utf8mb4_bin'), "'Zoë'"],
    [
      'latin1 to utf8mb4',
      varchar(20, { charset: 'latin1' }),
      varchar(20, { charset: 'utf8mb4' }),
      "'Zoë €'",
    ],
    [
      'utf8mb4 to a latin1 that the rows fit',
      varchar(20, { charset: 'utf8mb4' }),
      varchar(20, { charset: 'latin1' }),
      "'Zoë'",
    ],
    ['signed to unsigned', { type: 'int' }, { type: 'int', unsigned: true }, 0, 2147483647],
    ['a comment', varchar(5), varchar(5, { comment: "it's \\ a\nnote" }), "'a'"],
  ])('keeps the rows through %s', async (_name, from, to, ...rows) => {
    await expectKept(change(from, to, ...rows));
  });

  test('keeps JSON through text to json', async () => {
    const { em } = await prepare(
      change({ type: 'text' }, { type: 'json' }, `'{"b": 1, "a": "é"}'`),
    );
    await updateSchema(em);
    expect(await em.find('item')).toEqual([{ id: 1, value: { a: 'é', b: 1 } }]);
  });

  test.each<[string, ColumnOptions, ColumnOptions, string | number, string | number]>([
    ['text that is not JSON', { type: 'text' }, { type: 'json' }, "'[]'", "'{oops'"],
    ['a negative number under unsigned', { type: 'int' }, { type: 'int', unsigned: true }, 1, -1],
    [
      'a date that timestamp cannot hold',
      { type: 'datetime' },
      { type: 'timestamp' },
      "'2024-01-01'",
      "'1969-12-31'",
    ],
    ['bytes that are not ASCII', { type: 'blob' }, varchar(9, { charset: 'ascii' }), "'a'", "'é'"],
    ['bytes that are not text', { type: 'blob' }, { type: 'text' }, "'abc'", "X'ff00'"],
  ])('is blocked by %s', async (_name, from, to, good, bad) => {
    expect((await expectRefused('blocked', change(from, to, good, bad))).step.keys).toEqual([
      'id 2',
    ]);
  });

  test('is blocked by values that the new collation makes equal', async () => {
    const scenario = change(
      collated('utf8mb4_bin', { unique: true }),
      collated('utf8mb4_general_ci', { unique: true }),
      "'Ada'",
      "'ada'",
      "'Bob'",
    );
    expect((await expectRefused('blocked', scenario)).step).toMatchObject({
      rows: 2,
      reason: expect.stringContaining('duplicates'),
    });
  });

  test.each<[string, ColumnOptions]>([
    ['varchar', varchar(9)],
    ['set', { type: 'set', enum: ['2', 'a'] }],
    ['binary', { type: 'binary', length: 1 }],
  ])('needs consent to pad the number in a %s with zeros', async (_name, from) => {
    const to: ColumnOptions = { type: 'float', precision: 7, scale: 2 };
    const { step } = await expectRefused('destructive', change(from, to, "'2'"));
    expect(step.reason).toContain('would write differently');
  });

  test('needs consent to lose characters to another character set', async () => {
    const { rows } = await expectNeedsConsent(
      change(
        varchar(9, { charset: 'utf8mb4' }),
        varchar(9, { charset: 'latin1' }),
        "'Zoë'",
        "'a🙂'",
      ),
    );
    expect(rows.item!.map(({ value }) => value)).toEqual(['Zoë', 'a?']);
  });

  test('cutting a value leaves the time of the last update alone', async () => {
    const entities = (length: number) => [
      table('item', { value: varchar(length), at: { type: 'datetime', updateDate: true } }),
    ];
    const { rows } = await expectNeedsConsent({
      before: entities(9),
      sql: "INSERT INTO item VALUES (1, 'abcdef', '2020-01-01')",
      after: entities(3),
    });
    expect(rows.item).toEqual([{ id: '1', value: 'abc', at: '2020-01-01T00:00:00.000Z' }]);
  });

  test('a key changes collation with its foreign keys', async () => {
    const entities = (collation: string) => [
      table('owner', { id: collated(collation, { primary: true }) }),
      table('item', {}, { relations: { owner: manyToOne('owner') } }),
    ];
    const scenario = (reference: string) => ({
      before: entities('utf8mb4_unicode_ci'),
      sql: ["INSERT INTO owner VALUES ('ada')", `INSERT INTO item VALUES (1, '${reference}')`],
      after: entities('utf8mb4_bin'),
    });
    await expectKept(scenario('ada'));
    expect((await expectRefused('blocked', scenario('ADA'))).step.reason).toMatch(
      /points to rows that owner does not have/,
    );
  });

  test('changing a default keeps a collation that was set in the database', async () => {
    const sql = "ALTER TABLE item MODIFY value varchar(5) COLLATE utf8mb4_bin NOT NULL DEFAULT 'a'";
    const { em } = await prepare({
      before: item(varchar(5, { default: 'a' })),
      sql,
      after: item(varchar(5, { default: 'b' })),
    });
    await updateSchema(em);
    expect((await definitionsOf(em)).join()).toMatch(/COLLATE utf8mb4_bin NOT NULL DEFAULT 'b'/);
  });

  test('uuid keys that were stored as text keep their values', async () => {
    const entities = (id: ColumnOptions) => [
      table('owner', { id }),
      table('item', {}, { relations: { owner: manyToOne('owner') } }),
    ];
    const uuid = "'3f2b8c1e-9d4a-4f6b-8a1c-5e7d9b0a2c4e'";
    const { em } = await prepare({
      before: entities(varchar(36, { primary: true })),
      sql: [`INSERT INTO owner VALUES (${uuid})`, `INSERT INTO item VALUES (1, ${uuid})`],
      after: entities({ type: 'uuid', primary: true, generated: 'uuid' }),
    });
    const rows = await rowsOf(em);
    await updateSchema(em);
    expect(await rowsOf(em)).toEqual(rows);
    expect((await planSchema(em)).steps).toEqual([]);
  });

  test('an id of 0 is never renumbered', async () => {
    const counted = (type: 'int' | 'bigint') => [
      table('item', { id: { type, primary: true, generated: true } }),
    ];
    await expectKept({
      before: counted('int'),
      sql: ['INSERT INTO item VALUES (5), (6)', 'UPDATE item SET id = 0 WHERE id = 5'],
      after: counted('bigint'),
    });
    await expectRefused('blocked', {
      before: [table('item')],
      sql: 'INSERT INTO item VALUES (0), (6)',
      after: counted('int'),
    });
  });

  test('old zero dates do not stop another column from changing', async () => {
    const entities = (type: 'int' | 'bigint') => [
      table('item', { value: { type }, day: { type: 'date' } }),
    ];
    const { em, url } = await prepare({ before: entities('int'), after: entities('bigint') });
    await queryMysql(url, "SET sql_mode = ''; INSERT INTO item VALUES (1, 5, '0000-00-00')");
    await updateSchema(em);
    expect((await rowsOf(em)).item).toEqual([{ id: '1', value: '5', day: '0000-00-00' }]);
  });
});
