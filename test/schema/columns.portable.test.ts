import { planSchema, updateSchema } from 'typeorm-bundle/schema';
import { describe, expect, test } from 'vitest';
import { PLATFORMS } from '../support/database.js';
import { item, table, values, varchar, type ColumnOptions } from './support/entities.js';
import { expectKept, expectNeedsConsent, expectRefused, prepare, run } from './support/scenario.js';

const roles = (...members: string[]): ColumnOptions => ({ type: 'simple-enum', enum: members });
const decimal = (precision: number, scale: number): ColumnOptions => ({
  type: 'decimal',
  precision,
  scale,
});

describe.each(PLATFORMS)('changing a column on %s', (platform) => {
  const change = (from: ColumnOptions, to: ColumnOptions, ...rows: (string | number)[]) => ({
    platform,
    before: item(from),
    sql: values(...rows),
    after: item(to),
  });

  test.each<[string, ColumnOptions, ColumnOptions, ...(string | number)[]]>([
    ['a wider varchar', varchar(10), varchar(300), "'Zoë 🙂'", "''"],
    ['a narrower varchar that the rows fit', varchar(100), varchar(5), "'Zoë 🙂'"],
    [
      'a wider unique varchar',
      varchar(10, { unique: true }),
      varchar(100, { unique: true }),
      "'a'",
      "'b'",
    ],
    ['int to bigint', { type: 'int' }, { type: 'bigint' }, -2147483648, 7],
    ['bigint to an int that the rows fit', { type: 'bigint' }, { type: 'int' }, 2147483647],
    ['varchar to text', varchar(10), { type: 'text' }, "'it''s'"],
    ['int to varchar', { type: 'int' }, varchar(20), -42],
    ['digits to int', varchar(20), { type: 'int' }, "'-42'"],
    ['varchar to enum', varchar(10), roles('admin', 'guest'), "'guest'", "'admin'"],
    ['enum to varchar', roles('admin', 'guest'), varchar(10), "'guest'"],
    ['a new enum value', roles('admin', 'guest'), roles('admin', 'editor', 'guest'), "'guest'"],
    ['another enum order', roles('admin', 'guest'), roles('guest', 'admin'), "'guest'", "'admin'"],
    [
      'an unused enum value removed',
      { ...roles('admin', 'guest'), default: 'admin' },
      { ...roles('guest'), default: 'guest' },
      "'guest'",
    ],
    ['a wider decimal', decimal(6, 2), decimal(12, 2), 1.25],
    ['NOT NULL without NULLs', varchar(10, { nullable: true }), varchar(10), "'a'"],
    ['NULL allowed', varchar(10), varchar(10, { nullable: true }), "'a'"],
    ['another default', varchar(10, { default: 'a' }), varchar(10, { default: "it's" }), "'x'"],
    ['no default', { type: 'int', default: 5 }, { type: 'int' }, 1],
  ])('keeps the rows through %s', async (_name, from, to, ...rows) => {
    await expectKept(change(from, to, ...rows));
  });

  test.each<[string, ColumnOptions, ColumnOptions, string | number, string | number, RegExp]>([
    [
      'NULLs under NOT NULL',
      varchar(10, { nullable: true }),
      varchar(10),
      "'a'",
      'NULL',
      /item.value holds NULL/,
    ],
    [
      'an enum value in use',
      roles('admin', 'guest'),
      roles('admin'),
      "'admin'",
      "'guest'",
      /values other than admin/,
    ],
    [
      'text that is no enum value',
      varchar(10),
      roles('admin'),
      "'admin'",
      "'ADMIN'",
      /values other than admin/,
    ],
    ['words in an int', varchar(10), { type: 'int' }, "'1'", "'one'", /not numbers/],
  ])('is blocked by %s, and names the row', async (_name, from, to, good, bad, reason) => {
    const { step } = await expectRefused('blocked', change(from, to, good, bad));
    expect(step).toMatchObject({
      kind: 'change-column',
      rows: 1,
      keys: ['id 2'],
      reason: expect.stringMatching(reason),
    });
  });

  test.each<[string, ColumnOptions, string | number, string]>([
    ['leading zeros', varchar(10), "'007'", '7'],
    ['a fraction', { type: 'double precision' }, 1.6, '2'],
  ])('needs consent to lose %s to an int', async (_name, from, value, result) => {
    const { step, rows } = await expectNeedsConsent(
      change(from, { type: 'int' }, from.length ? "'5'" : 5, value),
    );
    expect(step.keys).toEqual(['id 2']);
    expect(rows.item).toEqual([
      { id: '1', value: '5' },
      { id: '2', value: result },
    ]);
  });

  test('counts all offending rows and shows the first few', async () => {
    const { step } = await expectRefused(
      'blocked',
      change(varchar(5, { nullable: true }), varchar(5), ...Array(12).fill('NULL')),
    );
    expect(step.reason).toBe('item.value holds NULL: 12 rows (id 1; id 2; id 3; id 4; id 5; …)');
  });

  test.each<[ColumnOptions, ColumnOptions]>([
    [varchar(10), varchar(20)],
    [varchar(10), { type: 'text' }],
    [{ type: 'int' }, { type: 'bigint' }],
    [decimal(6, 2), decimal(9, 3)],
  ])('does not read the rows to widen %j to %j', async (from, to) => {
    const { em } = await prepare(change(from, to, from.length ? "'1'" : 1));
    expect((await planSchema(em)).steps).toMatchObject([
      { kind: 'change-column', risk: 'safe', checks: [] },
    ]);
  });

  test('adds columns that are nullable or have a default, in their place', async () => {
    const after = [
      table('item', {
        note: varchar(5, { nullable: true }),
        value: varchar(5),
        level: { type: 'int', default: 3 },
      }),
    ];
    const rows = { item: [{ id: '1', note: null, value: 'a', level: '3' }] };
    await expectKept({ platform, before: item(varchar(5)), sql: values("'a'"), after }, { rows });
  });

  test.each<[string, ColumnOptions]>([
    ['an enum', roles('admin', 'guest')],
    ['a date', { type: 'date' }],
    ['an int', { type: 'int' }],
  ])('does not make up %s for existing rows', async (_name, added) => {
    const scenario = {
      platform,
      before: item(varchar(5)),
      sql: values("'a'"),
      after: [table('item', { value: varchar(5), added })],
    };
    const { em, step } = await expectRefused(
      platform === 'mysql' && added.type !== 'date' ? 'destructive' : 'blocked',
      scenario,
    );
    expect(step.hint).toMatch(/Give the column a default/);
    await run(em, 'DELETE FROM item');
    expect((await updateSchema(em)).steps).toMatchObject([{ kind: 'add-column', risk: 'safe' }]);
  });

  test('needs consent to drop a column that only the database has', async () => {
    const sql = [
      values("'a'", "'b'"),
      'ALTER TABLE item ADD legacy varchar(10)',
      "UPDATE item SET legacy = 'keep' WHERE id = 2",
    ];
    const { step, rows } = await expectNeedsConsent({ platform, before: item(varchar(5)), sql });
    expect(step).toMatchObject({ kind: 'drop-column', name: 'legacy', rows: 1, keys: ['id 2'] });
    expect(rows.item).toEqual([
      { id: '1', value: 'a' },
      { id: '2', value: 'b' },
    ]);
  });

  test('applies no safe step beside a refused one', async () => {
    const after = [
      table('item', { value: varchar(5), note: varchar(5, { nullable: true }) }),
      table('added'),
    ];
    await expectRefused('blocked', {
      platform,
      before: item(varchar(5, { nullable: true })),
      sql: values('NULL'),
      after,
    });
  });

  // SQLite enforces no lengths, ranges or precisions, so it loses nothing to them.
  describe.skipIf(platform === 'sqlite')('with limits', () => {
    const moment = (precision: number): ColumnOptions => ({
      type: platform === 'mysql' ? 'datetime' : 'timestamp',
      precision,
    });

    test.each<[string, ColumnOptions, ColumnOptions, string | number, string | number, RegExp]>([
      ['cut text', varchar(20), varchar(3), "'abc'", "'abcdef'", /^abc$/],
      ['cut trailing spaces', varchar(20), varchar(3), "'abc'", "'abc  '", /^abc$/],
      ['round a decimal', decimal(10, 4), decimal(10, 2), 1.5, 1.2399, /^1.24$/],
      [
        'cut a fraction of a second',
        moment(6),
        moment(0),
        "'2024-01-02 03:04:05'",
        "'2024-01-02 03:04:05.123456'",
        /:05.000Z$/,
      ],
      [
        'drop a time of day',
        moment(0),
        { type: 'date' },
        "'2024-01-02 00:00:00'",
        "'2024-01-02 03:04:05'",
        /^2024-01-0/,
      ],
    ])('needs consent to %s', async (_name, from, to, fitting, offending, result) => {
      const { step, rows } = await expectNeedsConsent(change(from, to, fitting, offending));
      expect(step).toMatchObject({ rows: 1, keys: ['id 2'] });
      expect(rows.item![1]!.value).toMatch(result);
    });

    test('keeps the rows through a more precise time', async () => {
      await expectKept(change(moment(0), moment(6), "'2024-01-02 03:04:05'"));
    });

    test.each<[ColumnOptions, ColumnOptions, number]>([
      [{ type: 'bigint' }, { type: 'int' }, 2147483648],
      [decimal(6, 3), decimal(4, 2), 99.999],
    ])('is blocked when %j to %j would overflow', async (from, to, value) => {
      const { step } = await expectRefused('blocked', change(from, to, 1, value));
      expect(step.reason).toMatch(/outside the range.*1 row \(id 2\)/);
    });

    test('is blocked when cutting would make duplicates', async () => {
      const { step } = await expectRefused(
        'blocked',
        change(varchar(9, { unique: true }), varchar(3, { unique: true }), "'abcd'", "'abce'"),
      );
      expect(step.reason).toMatch(/duplicates in \(value\): 2 rows/);
    });
  });
});
