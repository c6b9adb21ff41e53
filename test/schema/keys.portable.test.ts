import { planSchema, updateSchema } from 'typeorm-bundle/schema';
import { describe, expect, test } from 'vitest';
import { PLATFORMS } from '../support/database.js';
import {
  item,
  manyToMany,
  manyToOne,
  table,
  values,
  varchar,
  type ColumnOptions,
  type Columns,
} from './support/entities.js';
import {
  expectKept,
  expectNeedsConsent,
  expectRefused,
  prepare,
  summaries,
} from './support/scenario.js';

function library(id: ColumnOptions, onDelete: 'SET NULL' | 'CASCADE' = 'SET NULL') {
  return [
    table('author', { id }, { relations: { mentor: manyToOne('author') } }),
    table(
      'book',
      {},
      { relations: { author: manyToOne('author', { onDelete }), fans: manyToMany('author') } },
    ),
  ];
}

const LIBRARY_ROWS = [
  `INSERT INTO author (id, "mentorId") VALUES ('2', NULL), ('9', '2')`,
  `INSERT INTO book (id, "authorId") VALUES (1, '9'), (5, '2')`,
  `INSERT INTO book_fans_author ("bookId", "authorId") VALUES (1, '2'), (5, '9')`,
];

describe.each(PLATFORMS)('keys and indexes on %s', (platform) => {
  // SQLite counts only in a column of type integer.
  const key = (type: 'int' | 'bigint'): ColumnOptions => ({
    type,
    primary: true,
    generated: platform === 'sqlite' ? undefined : 'increment',
  });

  test('an id becomes a bigint with its numbers', async () => {
    await expectKept({
      platform,
      before: [table('item', { id: key('int') })],
      sql: 'INSERT INTO item VALUES (2), (9)',
      after: [table('item', { id: key('bigint') })],
    });
  });

  test('an id becomes a bigint with its children, self-references and junction rows', async () => {
    await expectKept({
      platform,
      before: library(key('int')),
      sql: LIBRARY_ROWS,
      after: library(key('bigint')),
    });
  });

  test('a text key widens with its foreign keys', async () => {
    await expectKept({
      platform,
      before: library(varchar(5, { primary: true })),
      sql: LIBRARY_ROWS,
      after: library(varchar(50, { primary: true })),
    });
  });

  test('a number key becomes text with its foreign keys', async () => {
    await expectKept({
      platform,
      before: library(key('int')),
      sql: LIBRARY_ROWS,
      after: library(varchar(36, { primary: true })),
    });
  });

  test('changing a parent deletes no cascading children', async () => {
    const after = library(key('int'), 'CASCADE');
    after[0] = table(
      'author',
      { id: key('int') },
      { relations: { mentor: manyToOne('author', { onDelete: 'CASCADE' }) } },
    );
    await expectKept({
      platform,
      before: library(key('int'), 'CASCADE'),
      sql: LIBRARY_ROWS,
      after,
    });
  });

  test('onDelete changes', async () => {
    await expectKept({
      platform,
      before: library(key('int')),
      sql: LIBRARY_ROWS,
      after: library(key('int'), 'CASCADE'),
    });
  });

  test('the ids of deleted rows are not given out again', async () => {
    const counted = (value: ColumnOptions) => [
      table('item', { id: { type: 'int', primary: true, generated: true }, value }),
    ];
    const sql = ['INSERT INTO item (value) VALUES (1), (2), (3)', 'DELETE FROM item WHERE id > 1'];
    const { em } = await prepare({
      platform,
      before: counted({ type: 'int' }),
      sql,
      after: counted({ type: 'bigint' }),
    });
    await updateSchema(em);
    expect((await em.insert('item', { value: 4 })).identifiers).toEqual([{ id: 4 }]);
  });

  test('an id that starts counting goes on from the highest', async () => {
    const after = [
      table('item', {
        id: { type: 'int', primary: true, generated: true },
        value: { type: 'int' },
      }),
    ];
    const { em } = await prepare({
      platform,
      before: item({ type: 'int' }),
      sql: 'INSERT INTO item VALUES (3, 1), (7, 2)',
      after,
    });
    await updateSchema(em);
    await em.insert('item', { value: 3 });
    expect(await em.query('SELECT id FROM item ORDER BY value')).toEqual([
      { id: 3 },
      { id: 7 },
      { id: 8 },
    ]);
  });

  test('the primary key moves to another column', async () => {
    const after = [
      table('item', { id: { type: 'int', nullable: true }, value: varchar(5, { primary: true }) }),
    ];
    const before = [
      table('item', { id: { type: 'int', primary: true, generated: true }, value: varchar(5) }),
    ];
    await expectKept({ platform, before, sql: values("'a'", "'b'"), after });
    await expectRefused('blocked', { platform, before, sql: values("'a'", "'a'"), after });
  });

  test('a key column is dropped with consent', async () => {
    const before = item(varchar(5, { primary: true }));
    const { rows } = await expectNeedsConsent({
      platform,
      before,
      sql: values("'a'", "'b'"),
      after: [table('item')],
    });
    expect(rows.item).toEqual([{ id: '1' }, { id: '2' }]);
  });

  test('a unique key is added over distinct values and NULLs', async () => {
    const column = varchar(5, { nullable: true });
    await expectKept({
      platform,
      before: item(column),
      sql: values("'a'", "'b'", 'NULL', 'NULL'),
      after: item({ ...column, unique: true }),
    });
  });

  test('a unique key over duplicates is blocked, and names the rows', async () => {
    const scenario = {
      platform,
      before: item(varchar(5)),
      sql: values("'a'", "'b'", "'a'"),
      after: item(varchar(5, { unique: true })),
    };
    expect((await expectRefused('blocked', scenario)).step).toMatchObject({
      rows: 2,
      keys: ['id 1', 'id 3'],
    });
  });

  test('long values are duplicates only when they are equal to the end', async () => {
    const long = (end: string) => `'${'x'.repeat(600)}${end}'`;
    const scenario = {
      platform,
      before: item(varchar(700)),
      sql: values(long('a'), long('b'), long('a')),
      after: item(varchar(700, { unique: true })),
    };
    expect((await expectRefused('blocked', scenario)).step.keys?.sort()).toEqual(['id 1', 'id 3']);
  });

  test('a unique key over a new column with one default for all is blocked', async () => {
    const after = [
      table('item', { value: varchar(5), code: varchar(5, { default: 'x', unique: true }) }),
    ];
    await expectRefused('blocked', {
      platform,
      before: item(varchar(5)),
      sql: values("'a'", "'b'"),
      after,
    });
  });

  test('a foreign key over orphans is blocked, and names the rows', async () => {
    const columns: Columns = { ownerId: { type: 'int', nullable: true } };
    const { step } = await expectRefused('blocked', {
      platform,
      before: [table('owner'), table('item', columns)],
      sql: ['INSERT INTO owner VALUES (1)', 'INSERT INTO item VALUES (1, 1), (2, 404), (3, NULL)'],
      after: [table('owner'), table('item', columns, { relations: { owner: manyToOne('owner') } })],
    });
    expect(step).toMatchObject({ kind: 'add-foreign-key', rows: 1, keys: ['id 2'] });
  });

  test('a many-to-many and a one-to-one are added', async () => {
    const relations = {
      tags: manyToMany('tag'),
      icon: { type: 'one-to-one', target: 'tag', joinColumn: true } as const,
    };
    await expectKept(
      {
        platform,
        before: [table('item'), table('tag')],
        sql: 'INSERT INTO item VALUES (1)',
        after: [table('item', {}, { relations }), table('tag')],
      },
      { rows: { item: [{ id: '1', iconId: null }], tag: [], item_tags_tag: [] } },
    );
  });

  test('the columns of an index change order', async () => {
    const indexed = (...columns: string[]) =>
      item({ type: 'int' }, { indices: [{ name: 'pair', columns }] });
    await expectKept({
      platform,
      before: indexed('id', 'value'),
      sql: values(1),
      after: indexed('value', 'id'),
    });
  });

  test('the index under a foreign key is dropped', async () => {
    const relations = { parent: manyToOne('item') };
    const before = [
      table('item', {}, { relations, indices: [{ name: 'by_parent', columns: ['parent'] }] }),
    ];
    await expectKept({
      platform,
      before,
      sql: 'INSERT INTO item VALUES (1, NULL), (2, 1)',
      after: [table('item', {}, { relations })],
    });
  });

  test('an index that only the database has is shown, unless the config exempts it', async () => {
    const scenario = {
      platform,
      before: item(varchar(5)),
      sql: [values("'a'"), 'CREATE INDEX dba_value ON item (value)'],
    };
    const { steps } = await planSchema((await prepare(scenario)).em);
    expect(steps).toMatchObject([
      { kind: 'drop-index', name: 'dba_value', hint: expect.stringContaining('ignore_indexes') },
    ]);

    const { em, old } = await prepare({
      ...scenario,
      after: item(varchar(9)),
      settings: { ignore_indexes: ['dba_*'] },
    });
    expect((await updateSchema(em)).steps).toMatchObject([{ kind: 'change-column' }]);
    expect(summaries(await planSchema(old))).toContain('item: drop index dba_value on (value)');
  });
});
