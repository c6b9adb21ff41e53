import {
  Entity,
  PrimaryColumn,
  type EntitySchema,
  type EntitySchemaRelationOptions,
} from 'typeorm';
import { planSchema, updateSchema } from 'typeorm-bundle/schema';
import { describe, expect, test } from 'vitest';
import { openManager } from '../support/manager.js';
import {
  item,
  manyToOne,
  table,
  values,
  varchar,
  view,
  type ColumnOptions,
  type Columns,
} from './support/entities.js';
import { rowsOf } from './support/inspect.js';
import { expectKept, expectRefused, prepare, run } from './support/scenario.js';
import { server } from './support/server.js';

const STORED: ColumnOptions = {
  type: 'int',
  nullable: true,
  asExpression: 'ownerId + 1',
  generatedType: 'STORED',
};
const NAMED = { joinColumn: { foreignKeyConstraintName: 'fk_owner' } };

function owned(
  relation: Partial<EntitySchemaRelationOptions> = {},
  columns: Columns = {},
  more = {},
): EntitySchema[] {
  return [
    table('owner'),
    table('item', columns, { relations: { owner: manyToOne('owner', relation) }, ...more }),
  ];
}

/** An EntitySchema cannot name an engine. */
function storedIn(engine: string) {
  @Entity('item', { engine })
  class Item {
    @PrimaryColumn('int') id!: number;
  }
  return Item;
}

describe('where MySQL cannot undo half a plan', () => {
  const twoSteps = (value: ColumnOptions) => [table('first'), ...item(value)];

  test.each<[string, ColumnOptions]>([
    ['a default that does not fit', varchar(2, { default: 'long' })],
    ['a row that is too wide', varchar(30000)],
    ['an unknown collation', { type: 'varchar', length: 5, collation: 'no_such_collation' }],
  ])('%s is found before the first statement', async (_name, value) => {
    const { step } = await expectRefused('blocked', {
      before: item(varchar(2)),
      sql: values("'a'"),
      after: twoSteps(value),
    });
    expect(step.reason).toMatch(/The server rejects the definition of item/);
  });

  test('a fulltext index on a number is found before the first statement', async () => {
    const after = [
      table('first'),
      ...item({ type: 'int' }, { indices: [{ columns: ['value'], fulltext: true }] }),
    ];
    await expectRefused('blocked', { before: item({ type: 'int' }), after });
  });

  test.each<[string, any[], RegExp, string?]>([
    [
      'a foreign key from a MyISAM table',
      owned(),
      /item uses the engine MyISAM.*createForeignKeyConstraints/,
      'ALTER TABLE item ENGINE=MyISAM',
    ],
    [
      'a foreign key to a MyISAM table',
      owned(),
      /owner uses the engine MyISAM/,
      'ALTER TABLE owner ENGINE=MyISAM',
    ],
    [
      'a foreign key on a partitioned table',
      owned(),
      /item is partitioned/,
      'ALTER TABLE item PARTITION BY HASH(id) PARTITIONS 2',
    ],
    ['SET DEFAULT', owned({ onDelete: 'DEFAULT' }), /InnoDB does not have/],
    [
      'a stored column over a key that is set to NULL',
      owned({ onDelete: 'SET NULL' }, { next: STORED }),
      /Make the column VIRTUAL/,
    ],
    [
      'a stored column over a key that follows its parent',
      owned({ onUpdate: 'CASCADE' }, { next: STORED }),
      /ON UPDATE CASCADE/,
    ],
    ['a table name that is too long', [table('x'.repeat(65))], /longer than 64/],
    [
      'one name for two foreign keys',
      [...owned(NAMED), table('other', {}, { relations: { owner: manyToOne('owner', NAMED) } })],
      /both have a constraint named fk_owner/,
    ],
    ['an unknown engine', [storedIn('Nope')], /Unknown storage engine/],
    [
      'a view of an unknown column',
      [view('v', 'SELECT nope FROM item')],
      /view v.*Unknown column 'nope'/,
    ],
    ['a view of an unknown table', [view('v', 'SELECT id FROM nope')], /nope' doesn't exist/],
    [
      'a view of a column that a new view lacks',
      [view('v', 'SELECT id FROM item'), view('w', 'SELECT nope FROM v')],
      /view w.*Unknown column/,
    ],
  ])('%s is found before the first statement', async (_name, entities, reason, sql) => {
    const { step } = await expectRefused('blocked', {
      before: [table('owner'), table('item')],
      sql,
      after: [table('first'), ...entities],
    });
    expect(step.reason).toMatch(reason);
  });

  test('a check on a key that is set to NULL is found before the first statement', async ({
    skip,
  }) => {
    const after = owned({ onDelete: 'SET NULL' }, {}, { checks: [{ expression: 'ownerId > 0' }] });
    const { steps } = await planSchema(
      (await prepare({ before: owned({ onDelete: 'SET NULL' }), after })).em,
    );
    skip(!server.hasChecks, 'this server has no checks');
    expect(steps).toMatchObject([
      { kind: 'add-check', risk: 'blocked', reason: expect.stringContaining('ON DELETE SET NULL') },
    ]);
  });

  test.each<[Record<string, string>, EntitySchema]>([
    [{ 'item.value': 'label' }, table('item', { label: varchar(5) })],
    [{ item: 'thing' }, table('thing', { value: varchar(5) })],
  ])('a view that the rename %j leaves behind is not dropped', async (renames, entity) => {
    const stale = view('v', 'SELECT id, value FROM item');
    const { step } = await expectRefused(
      'blocked',
      { before: [...item(varchar(5)), stale], sql: values("'a'"), after: [entity, stale] },
      { renames },
    );
    expect(step).toMatchObject({
      table: 'v',
      reason: expect.stringMatching(/Unknown column|item' doesn't/),
    });
  });

  test('views that are hard to try out are still created', async () => {
    const views = [
      view('checked', 'SELECT id, value FROM item WHERE id > 0 WITH CASCADED CHECK OPTION;'),
      view('remarked', 'SELECT id FROM item -- all of them'),
      view('twice', 'SELECT a.id FROM item a JOIN item b ON a.value = b.value'),
    ];
    const rows = {
      item: [{ id: '1', value: 'a' }],
      checked: [{ id: '1', value: 'a' }],
      remarked: [{ id: '1' }],
      twice: [{ id: '1' }],
    };
    await expectKept(
      { before: item(varchar(5)), sql: values("'a'"), after: [...item(varchar(9)), ...views] },
      { rows },
    );
  });

  test.each([
    ['row', 12000, []],
    ['index', 700, [{ columns: ['a', 'b'] }]],
  ])('one column takes over the room of another in a full %s', async (_name, most, indices) => {
    const entities = (a: number, b: number) => [
      table('item', { a: varchar(a), b: varchar(b) }, { indices }),
    ];
    await expectKept({
      before: entities(10, most),
      sql: "INSERT INTO item VALUES (1, 'a', 'b')",
      after: entities(most, 10),
    });
  });

  test('a table in an old character set refers to a new one', async () => {
    const after = [
      table('owner', { id: varchar(36, { primary: true }) }),
      table('item', {}, { relations: { owner: manyToOne('owner') } }),
    ];
    const { em } = await prepare({
      before: [table('item')],
      sql: 'ALTER TABLE item CHARACTER SET latin1',
      after,
    });
    await updateSchema(em);
    await expect(run(em, "INSERT INTO item VALUES (1, 'nobody')")).rejects.toThrow(/foreign key/);
    expect((await planSchema(em)).steps).toEqual([]);
  });

  test('only an engine that keeps rows is a safe change', async () => {
    const scenario = { before: [table('item')], sql: 'INSERT INTO item VALUES (1)' };
    await expectKept({ ...scenario, after: [storedIn('MyISAM')] });
    expect(
      (await expectRefused('destructive', { ...scenario, after: [storedIn('MEMORY')] })).step
        .reason,
    ).toMatch(/MEMORY may not keep: 1 row/);
  });

  test('a trigger that a rename would break earns a warning', async () => {
    const trigger = (name: string, event: string, body: string) =>
      `CREATE TRIGGER ${name} BEFORE ${event} ON item FOR EACH ROW ${body}`;
    const sql = [
      trigger('tidy', 'INSERT', 'SET NEW.value = TRIM(NEW.value)'),
      trigger('other', 'UPDATE', 'SET NEW.id = OLD.id'),
    ];
    const { em } = await prepare({
      before: item(varchar(5)),
      sql,
      after: [table('item', { label: varchar(5) })],
    });
    const { warnings } = await planSchema(em, { renames: { 'item.value': 'label' } });
    expect(warnings).toEqual([expect.stringContaining('The trigger tidy mentions item.value')]);
  });

  test('a row written while earlier steps ran is not rounded', async () => {
    const { em } = await prepare({
      before: item({ type: 'double' }),
      sql: values(1),
      after: twoSteps({ type: 'int' }),
    });
    const update = updateSchema(em, {
      async aroundStep(step, apply) {
        await apply();
        if (step.table === 'first') await run(em, 'INSERT INTO item VALUES (2, 1.6)');
      },
    });
    await expect(update).rejects.toThrow(/would round: 1 row \(id 2\).*first: create the table/s);
    expect((await rowsOf(em)).item![1]).toEqual({ id: '2', value: '1.6' });
  });

  test.each<[string, ColumnOptions, string]>([
    ['a NULL', varchar(5), 'NULL'],
    ['a removed enum value', { type: 'enum', enum: ['a'], nullable: true }, "'b'"],
  ])(
    '%s written after the checks is not blanked, even if the connection is lax',
    async (_name, to, late) => {
      const { url, old } = await prepare({
        before: item({ type: 'enum', enum: ['a', 'b'], nullable: true }),
        sql: values("'a'"),
      });
      const config = { doctrine: { connection: { orm_default: { session: { sql_mode: '' } } } } };
      const { em } = await openManager({ url, entities: item(to), config });
      expect(await em.query('SELECT @@sql_mode AS mode')).toEqual([{ mode: '' }]);
      const aroundStep = (_step: unknown, apply: () => Promise<void>) =>
        run(old, `INSERT INTO item VALUES (2, ${late})`).then(apply);
      await expect(updateSchema(em, { aroundStep })).rejects.toMatchObject({
        code: 'SCHEMA_STEP_FAILED',
      });
      expect((await rowsOf(em)).item![1]!.value).toBe(late === 'NULL' ? null : 'b');
    },
  );

  test('the wait for a table in use is bounded', async () => {
    const { em, old } = await prepare({
      before: item(varchar(5)),
      after: item(varchar(300)),
      settings: { lock_timeout: '1' },
    });
    const reader = old.dataSource.createQueryRunner();
    await reader.startTransaction();
    await reader.query('SELECT * FROM item');
    await expect(updateSchema(em).finally(() => reader.release())).rejects.toMatchObject({
      code: 'SCHEMA_LOCK_TIMEOUT',
    });
  });
});
