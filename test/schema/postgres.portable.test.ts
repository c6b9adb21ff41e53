import { EntitySchema } from 'typeorm';
import { planSchema, updateSchema } from 'typeorm-bundle/schema';
import { describe, expect, test } from 'vitest';
import { PLATFORMS } from '../support/database.js';
import { item, manyToOne, table, values, varchar, type ColumnOptions } from './support/entities.js';
import {
  connect,
  expectKept,
  expectRefused,
  prepare,
  run,
  snapshot,
  summaries,
} from './support/scenario.js';

const platform = 'postgres';

describe.runIf(PLATFORMS.includes(platform))('on PostgreSQL', () => {
  test('an enum type that two tables share changes for both', async () => {
    const entities = (...members: string[]) =>
      ['item', 'other'].map((name) =>
        table(name, { value: { type: 'enum', enum: members, enumName: 'role', default: 'b' } }),
      );
    await expectKept({
      platform,
      before: entities('a', 'b'),
      sql: [values("'a'"), 'INSERT INTO other VALUES (1)'],
      after: entities('b', 'a', 'c'),
    });
  });

  test('a list of enums is blocked by a member in use', async () => {
    const list = (...members: string[]) => item({ type: 'enum', enum: members, array: true });
    const { step } = await expectRefused('blocked', {
      platform,
      before: list('a', 'b'),
      sql: values("'{a}'", "'{a,b}'"),
      after: list('a'),
    });
    expect(step.keys).toEqual(['id 2']);
  });

  test('a value that the cast rejects blocks the step', async () => {
    const { step } = await expectRefused('blocked', {
      platform,
      before: item(varchar(40)),
      sql: values("'soon'"),
      after: item({ type: 'date' }),
    });
    expect(step.reason).toMatch(/invalid input syntax for type date/);
  });

  test('a serial becomes an identity and counts on', async () => {
    const counted = (generated: string) => [
      table('item', { id: { type: 'int', primary: true, generated } as ColumnOptions }),
    ];
    const scenario = {
      platform,
      before: counted('increment'),
      sql: 'INSERT INTO item VALUES (7)',
      after: counted('identity'),
    } as const;
    await expectKept(scenario);
    const { em } = await prepare(scenario);
    await updateSchema(em);
    expect(await em.query('INSERT INTO item DEFAULT VALUES RETURNING id')).toEqual([{ id: 8 }]);
  });

  test('partial indexes, exclusions and materialised views settle', async () => {
    const entities = (length: number) => [
      table(
        'item',
        { value: varchar(length), span: { type: 'int4range', nullable: true } },
        {
          indices: [
            { name: 'some', columns: ['value'], unique: true, where: "value <> 'x' AND id > 0" },
          ],
          exclusions: [{ expression: 'USING gist (span WITH &&)' }],
        },
      ),
      new EntitySchema<any>({
        name: 'copy',
        type: 'view',
        materialized: true,
        expression: 'SELECT id, value FROM item',
        columns: { id: { type: 'int' } },
      } as any),
    ];
    await expectKept({
      platform,
      before: entities(5),
      sql: values("'x'", "'x'"),
      after: entities(9),
    });
  });

  test('tables in another schema are changed and renamed there', async () => {
    const entities = (name: string, ...members: string[]) => [
      table(
        name,
        {
          id: { type: 'int', primary: true, generated: true },
          value: { type: 'enum', enum: members },
        },
        { schema: 'archive' },
      ),
      table('item', {}, { relations: { old: manyToOne(name) } }),
    ];
    const { em, url } = await prepare({
      platform,
      before: [],
      sql: 'CREATE SCHEMA archive',
      after: entities('box', 'a'),
    });
    await updateSchema(em);
    await run(em, [
      "INSERT INTO archive.box (value) VALUES ('a')",
      'INSERT INTO item VALUES (1, 1)',
    ]);
    const renamed = await connect(url, entities('crate', 'b', 'a'));
    await updateSchema(renamed, { renames: { 'archive.box': 'archive.crate' } });
    expect(await em.query('SELECT * FROM archive.crate')).toEqual([{ id: 1, value: 'a' }]);
    expect(summaries(await planSchema(renamed))).toEqual([]);
  });

  test('a failing step undoes those before it', async () => {
    const sql = [values("'a'"), 'CREATE VIEW report AS SELECT value FROM item'];
    const { em } = await prepare({
      platform,
      before: item(varchar(5)),
      sql,
      after: [table('first'), ...item(varchar(9))],
    });
    const original = await snapshot(em);
    await expect(updateSchema(em)).rejects.toThrow(/used by a view.*No step was applied/s);
    expect(await snapshot(em)).toEqual(original);
  });
});
