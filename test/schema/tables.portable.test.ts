import {
  applySchemaPlan,
  createSchema,
  dropSchema,
  planSchema,
  updateSchema,
  validateSchema,
} from 'typeorm-bundle/schema';
import { describe, expect, test } from 'vitest';
import { createDatabase, PLATFORMS } from '../support/database.js';
import { openManager } from '../support/manager.js';
import {
  item,
  manyToMany,
  manyToOne,
  table,
  values,
  varchar,
  view,
  type ColumnOptions,
} from './support/entities.js';
import { rowsOf, tablesOf } from './support/inspect.js';
import {
  connect,
  expectKept,
  expectNeedsConsent,
  expectRefused,
  prepare,
  run,
  snapshot,
} from './support/scenario.js';
import { server } from './support/server.js';

describe.each(PLATFORMS)('tables and views on %s', (platform) => {
  const orphaned = {
    platform,
    before: [...item(varchar(5)), table('kept')],
    sql: values("'a'"),
    after: [table('kept')],
  };

  test('a table without an entity is reported and left alone', async () => {
    const { em } = await prepare(orphaned);
    expect(await updateSchema(em, { allowDataLoss: true })).toMatchObject({
      steps: [],
      unmappedTables: ['item'],
    });
    expect((await rowsOf(em)).item).toHaveLength(1);
  });

  test('a complete update drops it, with consent', async () => {
    expect((await expectNeedsConsent(orphaned, { complete: true })).rows).toEqual({ kept: [] });
  });

  test('ignored tables and bookkeeping are neither reported nor dropped', async () => {
    const sql = ['migrations', 'migrations_bundle_state'].map(
      (name) => `CREATE TABLE ${name} (id int PRIMARY KEY)`,
    );
    const { em } = await prepare({ ...orphaned, sql, settings: { ignore_tables: [/^it/] } });
    expect(await planSchema(em, { complete: true })).toMatchObject({
      steps: [],
      unmappedTables: [],
    });
  });

  test('the record of seeders is bookkeeping only where seeds are configured', async () => {
    const { em, url } = await prepare({
      platform,
      before: [table('kept')],
      sql: 'CREATE TABLE seeds (id int PRIMARY KEY)',
    });
    expect((await planSchema(em)).unmappedTables).toEqual(['seeds']);
    const seeded = await openManager({
      url,
      entities: [table('kept')],
      config: { doctrine: { seeds: { orm_default: { paths: 'seeds' } } } },
    });
    expect(await planSchema(seeded.em, { complete: true })).toMatchObject({
      steps: [],
      unmappedTables: [],
    });
  });

  test('a complete update without any entity is an error', async () => {
    const { em } = await prepare({ ...orphaned, after: [] });
    await expect(updateSchema(em, { complete: true, allowDataLoss: true })).rejects.toMatchObject({
      code: 'NO_ENTITIES',
    });
  });

  test('a table that is not synchronised is left to its owner', async () => {
    const after = [
      table('item', { other: varchar(5) }, { synchronize: false }),
      table('kept', {}, { relations: { item: manyToOne('item') } }),
    ];
    const { em } = await prepare({ ...orphaned, after });
    expect(
      new Set((await updateSchema(em, { complete: true })).steps.map((step) => step.table)),
    ).toEqual(new Set(['kept']));
    expect(await validateSchema(em)).toMatchObject({ mappingProblems: [], inSync: true });
  });

  test('creating refuses a database that has the tables', async () => {
    await expect(createSchema((await prepare(orphaned)).em)).rejects.toMatchObject({
      code: 'SCHEMA_EXISTS',
    });
  });

  test('dropping takes only the mapped tables, whatever they refer to', async () => {
    const before = [
      table('a', {}, { relations: { b: manyToOne('b'), all: manyToMany('b') } }),
      table('b', {}, { relations: { a: manyToOne('a') } }),
    ];
    const sql = [
      'CREATE TABLE other (id int PRIMARY KEY)',
      'INSERT INTO a VALUES (1, NULL)',
      'INSERT INTO b VALUES (1, 1)',
      'UPDATE a SET "bId" = 1',
    ];
    const { em } = await prepare({ platform, before, sql });
    await dropSchema(em);
    expect(await tablesOf(em)).toEqual(['other']);
    await dropSchema(em, { fullDatabase: true });
    expect(await tablesOf(em)).toEqual([]);
  });

  test('a table is not dropped from under one that stays', async () => {
    const sql =
      'CREATE TABLE other (item int PRIMARY KEY, ' +
      'CONSTRAINT uses FOREIGN KEY (item) REFERENCES item (id))';
    const { em } = await prepare({ platform, before: item(varchar(5)), sql });
    await expect(dropSchema(em)).rejects.toThrow(
      /other has the foreign key uses to item, which would be dropped/,
    );
    expect(await tablesOf(em)).toEqual(['item', 'other']);
  });

  test('an earlier plan is refused once a row stands in its way', async () => {
    const { em } = await prepare({
      platform,
      before: item(varchar(5)),
      sql: values("'1'"),
      after: item({ type: 'int' }),
    });
    const plan = await planSchema(em);
    await run(em, "INSERT INTO item VALUES (2, '007')");
    const original = await snapshot(em);
    await expect(applySchemaPlan(em, plan, { allowDataLoss: true })).rejects.toThrow(/id 2/);
    expect(await snapshot(em)).toEqual(original);
  });

  test('planning inside a transaction is an error, not a deadlock', async () => {
    const { em } = await prepare(orphaned);
    await expect(em.transaction(() => planSchema(em))).rejects.toMatchObject({
      code: 'SCHEMA_IN_TRANSACTION',
    });
  });

  test('names with quotes and spaces work', async () => {
    const entities = (length: number) => [
      table('odd "t` x', { value: varchar(length, { name: 'a`b"c\'d ?', default: 'x' }) }),
    ];
    const { em, old } = await prepare({ platform, before: entities(9), after: entities(5) });
    await old.query(`INSERT INTO ${em.dataSource.driver.escape('odd "t` x')} (id) VALUES (1)`);
    await updateSchema(em);
    expect(await rowsOf(em)).toEqual({ 'odd "t` x': [{ id: '1', 'a`b"c\'d ?': 'x' }] });
  });

  test('views follow the column under them, each after the view it reads', async () => {
    const views = [
      view('a_top', 'SELECT id, value FROM b_base'),
      view('b_base', 'SELECT id, value FROM item'),
    ];
    await expectKept({
      platform,
      before: [...item(varchar(5)), ...views],
      sql: values("'a'"),
      after: [...item(varchar(50)), ...views],
    });
  });

  test('a view changes', async () => {
    const entities = (least: number) => [
      ...item({ type: 'int' }),
      view('large', `SELECT id FROM item WHERE value > ${least}`),
    ];
    const rows = {
      item: [
        { id: '1', value: '5' },
        { id: '2', value: '50' },
      ],
      large: [{ id: '2' }],
    };
    await expectKept(
      { platform, before: entities(1), sql: values(5, 50), after: entities(10) },
      { rows },
    );
  });

  const computed = (asExpression: string, value: ColumnOptions = { type: 'int' }) => [
    table('item', {
      value,
      twice: { type: 'int', nullable: true, asExpression, generatedType: 'STORED' },
    }),
  ];

  test('a computed column is added, changed and follows its input', async () => {
    const rows = (twice: string) => ({ rows: { item: [{ id: '1', value: '4', twice }] } });
    await expectKept(
      { platform, before: item({ type: 'int' }), sql: values(4), after: computed('value * 2') },
      rows('8'),
    );
    await expectKept(
      { platform, before: computed('value * 2'), sql: values(4), after: computed('value * 3') },
      rows('12'),
    );
    await expectKept({
      platform,
      before: computed('value * 2'),
      sql: values(4),
      after: computed('value * 2', { type: 'bigint' }),
    });
  });

  test('a computed column keeps its values, and replaces others only with consent', async () => {
    const ordinary = [
      table('item', { value: { type: 'int' }, twice: { type: 'int', nullable: true } }),
    ];
    await expectKept({ platform, before: computed('value * 2'), sql: values(4), after: ordinary });
    await expectRefused('destructive', {
      platform,
      before: ordinary,
      sql: 'INSERT INTO item VALUES (1, 4, 99)',
      after: computed('value * 2'),
    });
  });

  test('TypeORM and the planner accept the schemas that each other create', async ({ skip }) => {
    skip(platform === 'mysql' && server.requiresPrimaryKeys, 'TypeORM cannot create its own table');
    const entities = [
      table('tag', {
        id: { type: 'uuid', primary: true, generated: 'uuid' },
        name: varchar(20, { unique: true }),
        at: { type: Date, createDate: true },
      }),
      table(
        'post',
        {
          id: { type: Number, primary: true, generated: true },
          draft: { type: Boolean, default: true },
          score: { type: 'int', default: -1 },
          state: { type: 'simple-enum', enum: ['new', 'old'], default: 'new' },
          next: { type: 'int', nullable: true, asExpression: 'score + 1', generatedType: 'STORED' },
        },
        {
          relations: { tags: manyToMany('tag'), main: manyToOne('tag', { onDelete: 'CASCADE' }) },
          indices: [{ columns: ['state', 'score'] }],
        },
      ),
      view('drafts', 'SELECT id FROM post'),
    ];
    const theirs = await connect(await createDatabase(platform), entities);
    await theirs.dataSource.synchronize();
    expect((await planSchema(theirs)).steps).toEqual([]);

    const pending = async ({ dataSource }: typeof theirs) =>
      (await dataSource.driver.createSchemaBuilder().log()).upQueries.map(({ query }) => query);
    const ours = (await prepare({ platform, before: entities })).em;
    expect(await pending(ours)).toEqual(await pending(theirs));
  });
});
