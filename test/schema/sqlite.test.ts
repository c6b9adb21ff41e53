import { planSchema, updateSchema } from 'typeorm-bundle/schema';
import { describe, expect, test } from 'vitest';
import { item, manyToOne, table, values, varchar } from './support/entities.js';
import { rowsOf } from './support/inspect.js';
import { expectKept, expectRefused, prepare, run, snapshot } from './support/scenario.js';

const platform = 'sqlite';
const AUDIT = [
  'CREATE TABLE log (value text)',
  'CREATE TRIGGER audit AFTER INSERT ON item BEGIN INSERT INTO log VALUES (new.value); END',
];

describe('rebuilding a table on SQLite', () => {
  test('keeps values that are longer than the column says', async () => {
    await expectKept({
      platform,
      before: item(varchar(20)),
      sql: values("'abcdef'"),
      after: item(varchar(3)),
    });
  });

  test('keeps triggers without firing them, and views without an entity', async () => {
    const sql = [values("'a'"), ...AUDIT, 'CREATE VIEW report AS SELECT value FROM item'];
    const { em } = await prepare({
      platform,
      before: item(varchar(5)),
      sql,
      after: item(varchar(9)),
    });
    await updateSchema(em);
    await run(em, "INSERT INTO item VALUES (2, 'b')");
    expect(await rowsOf(em)).toMatchObject({
      log: [{ value: 'b' }],
      report: [{ value: 'a' }, { value: 'b' }],
    });
  });

  test('is blocked by a trigger that it would break', async () => {
    const { step } = await expectRefused('blocked', {
      platform,
      before: item(varchar(5)),
      sql: AUDIT,
      after: [table('item')],
    });
    expect(step.reason).toMatch(/triggers names value/);
  });

  test('is blocked by a clause that it would lose', async () => {
    const sql =
      'CREATE TABLE item (id integer PRIMARY KEY, value text NOT NULL ON CONFLICT IGNORE)';
    await expectRefused('blocked', { platform, before: [], sql, after: item(varchar(5)) });
  });

  test('understands a table written by hand, and keeps its checks and collations', async () => {
    const sql = [
      'CREATE TABLE owner (id INTEGER PRIMARY KEY)',
      `CREATE TABLE item ( -- a comment, with a comma (and a bracket
         [id] INTEGER PRIMARY KEY,
         \`value\` VARCHAR (5) NOT NULL COLLATE nocase CHECK (value <> 'a,b)'),
         ownerId INTEGER REFERENCES OWNER)`,
      'INSERT INTO owner VALUES (1)',
      "INSERT INTO item VALUES (1, 'x', 1)",
    ];
    const { em } = await prepare({
      platform,
      before: [],
      sql,
      after: [table('owner'), ...item(varchar(9), { relations: { owner: manyToOne('owner') } })],
    });
    expect((await updateSchema(em)).steps.map(({ kind }) => kind)).toEqual([
      'drop-foreign-key',
      'change-column',
      'add-foreign-key',
    ]);
    expect(await em.query("SELECT * FROM item WHERE value = 'X'")).toEqual([
      { id: 1, value: 'x', ownerId: 1 },
    ]);
    await expect(run(em, "INSERT INTO item VALUES (2, 'a,b)', 1)")).rejects.toThrow(/CHECK/);
    await expect(run(em, "INSERT INTO item VALUES (2, 'y', 404)")).rejects.toThrow(/FOREIGN KEY/);
    expect((await planSchema(em)).steps).toEqual([]);
  });

  test('is undone whole when a later step fails', async () => {
    const after = [
      ...item(varchar(9)),
      table('later', {}, { indices: [{ columns: ['id'], where: 'missing > 1' }] }),
    ];
    const { em } = await prepare({
      platform,
      before: [...item(varchar(5)), table('later')],
      sql: values("'a'"),
      after,
    });
    const original = await snapshot(em);
    await expect(updateSchema(em)).rejects.toThrow(/No step was applied/);
    expect(await snapshot(em)).toEqual(original);
  });

  test('is blocked when a key would no longer match the rows that refer to it', async () => {
    const entities = (collation: string) => [
      table('owner', { id: varchar(5, { primary: true, collation }) }),
      table('item', {}, { relations: { owner: manyToOne('owner') } }),
    ];
    const sql = ["INSERT INTO owner VALUES ('ada')", "INSERT INTO item VALUES (1, 'ADA')"];
    await expectRefused('blocked', {
      platform,
      before: entities('nocase'),
      sql,
      after: entities('rtrim'),
    });
  });
});
