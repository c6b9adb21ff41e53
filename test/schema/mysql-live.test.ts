import { planSchema, updateSchema } from 'typeorm-bundle/schema';
import { describe, expect, test } from 'vitest';
import { adminUrl, databaseName } from '../support/database.js';
import { onDatabase } from '../support/servers/query.js';
import { accountWith } from './support/accounts.js';
import { projectWith } from './support/cli-project.js';
import { item, table, values, varchar, type ColumnOptions } from './support/entities.js';
import { connect, expectKept, prepare, snapshot, summaries } from './support/scenario.js';
import { server } from './support/server.js';
import { holdTable, otherSession, recordStatements } from './support/sessions.js';

const INT = { type: 'int' } as const;
const NOTED = [table('item', { value: INT, note: varchar(9, { nullable: true }) })];
const INDEXED = { indices: [{ columns: ['value'] }] };

describe('impact', () => {
  test('is what the server will do, with the size of the table', async () => {
    const { em } = await prepare({
      before: [table('item', { value: INT, count: INT })],
      sql: 'INSERT INTO item VALUES (1, 1, 1), (2, 2, 2)',
      after: [
        table(
          'item',
          { value: INT, count: { type: 'bigint' }, more: { ...INT, default: 0 } },
          INDEXED,
        ),
      ],
    });
    const [widening, adding, indexing] = (await planSchema(em)).steps.map(({ impact }) => impact);
    expect(widening).toMatchObject({ algorithm: 'copy', rows: 2, bytes: 16_384 });
    expect(widening?.blocks).toBe(server.copiesOnline ? 'nothing' : 'writes');
    expect(adding).toMatchObject({ algorithm: server.isMysql57 ? 'inplace' : 'instant' });
    expect(indexing).toMatchObject({ algorithm: 'inplace', blocks: 'nothing' });
  });

  test('is printed, and in the JSON', async () => {
    const { run } = await projectWith('@Column({ length: 15 }) name: string;');
    const [shown, json] = await Promise.all([run('schema:update'), run('schema:update', '--json')]);
    expect(shown.stdout).toMatch(/safe +copy, readers and writers wait; 2 rows, 16 kB/);
    expect(JSON.parse(json.stdout).steps).toMatchObject([
      { impact: { algorithm: 'copy', blocks: 'all', rows: 2, bytes: 16_384 } },
    ]);
  });

  test('changes that each copy a table share one ALTER, and the others stay apart', async () => {
    const entities = (value: ColumnOptions, more = {}) => [
      table('item', { value, b: value, c: value }, more),
    ];
    const { steps } = await expectKept({
      before: entities(INT),
      sql: 'INSERT INTO item VALUES (1, 2, 3, 4)',
      after: entities({ type: 'bigint' }, INDEXED),
    });
    expect(steps.map(({ impact }) => impact.algorithm)).toEqual([
      'copy',
      'copy',
      'copy',
      'inplace',
    ]);
    expect(steps.flatMap(({ up }) => up)).toEqual([
      expect.stringMatching(/MODIFY `value`.*MODIFY `b`.*MODIFY `c`/),
      expect.stringMatching(/ADD (INDEX|KEY)/),
    ]);
  });

  test('a copy that only the server can foresee joins that ALTER', async () => {
    const entities = (value: ColumnOptions, length: number) => [
      table('item', { value, b: value, name: varchar(length) }),
    ];
    const { steps } = await expectKept({
      before: entities(INT, 20),
      sql: "INSERT INTO item VALUES (1, 2, 3, 'four')",
      after: entities({ type: 'bigint' }, 10),
    });
    expect(steps.flatMap(({ up }) => up)).toEqual([
      expect.stringMatching(/MODIFY `name`.*MODIFY `value`.*MODIFY `b`/),
    ]);
  });

  test('several widenings of a table are rehearsed on one copy of it', async () => {
    const entities = (value: ColumnOptions) => [table('item', { value, b: value })];
    const { em } = await prepare({ before: entities(INT), after: entities({ type: 'bigint' }) });
    const statements = recordStatements(em);
    await planSchema(em);
    expect(statements.filter((sql) => sql.startsWith('CREATE TABLE'))).toHaveLength(1);
  });
});

describe('behind an open transaction', () => {
  test('others go on reading and writing, and the change follows the commit', async () => {
    const { url } = await prepare({ before: item(INT), sql: values(1) });
    const em = await connect(await accountWith('ALL', url), NOTED);
    const [holder, writer] = [await holdTable(url, 'item'), await otherSession(url)];
    const statements = recordStatements(em);
    const attempts = () => statements.filter((sql) => sql.startsWith('ALTER TABLE `item`')).length;
    const update = updateSchema(em);

    // Behind a statement that kept its place in the queue, this would wait for the commit.
    for (const attempt of [1, 2]) {
      await expect.poll(attempts).toBeGreaterThanOrEqual(attempt);
      await writer.query('UPDATE item SET value = value + 1');
    }
    await holder.query('COMMIT');
    await update;
    expect(await em.query('SELECT * FROM item')).toEqual([{ id: 1, value: 3, note: null }]);
  });

  test('the wait ends with the number of the session in the way', async () => {
    const { url } = await prepare({ before: item(INT) });
    const asRoot = onDatabase(adminUrl(), databaseName(url));
    const em = await connect(asRoot, NOTED, { lock_timeout: 2 });
    const { threadId } = await holdTable(url, 'item');
    const notes: string[] = [];
    await expect(
      updateSchema(em, { onProgress: (note) => notes.push(note) }),
    ).rejects.toMatchObject({
      code: 'SCHEMA_LOCK_TIMEOUT',
      message: expect.stringContaining(`session ${threadId} (`),
    });
    expect(notes).toContainEqual(expect.stringMatching(/^waiting for/));
  });
});

describe('online', () => {
  test('applies what the server does without holding writers up', async () => {
    const after = [table('item', { value: INT, note: varchar(9, { nullable: true }) }, INDEXED)];
    const { em } = await prepare({ before: item(INT), sql: values(1), after });
    expect(summaries(await updateSchema(em, { online: true }))).toHaveLength(2);
    expect(summaries(await planSchema(em))).toEqual([]);
  });

  test('refuses a narrowing before the first change, although the rows fit', async () => {
    const after = [table('first'), ...item(varchar(5))];
    const { em } = await prepare({ before: item(varchar(9)), sql: values("'a'"), after });
    const original = await snapshot(em);
    await expect(updateSchema(em, { online: true })).rejects.toMatchObject({
      code: 'ONLINE_REFUSED',
      exitCode: 3,
      message: expect.stringMatching(/item: change column value.*not safe for every value/),
    });
    expect(await snapshot(em)).toEqual(original);
  });

  test('drops even an empty column only with consent', async () => {
    const { em } = await prepare({ before: NOTED, sql: values(1), after: item(INT) });
    await expect(updateSchema(em, { online: true })).rejects.toThrow(/pass --allow-data-loss/);
    await updateSchema(em, { online: true, allowDataLoss: true });
    expect(await em.query('SELECT * FROM item')).toEqual([{ id: 1, value: 1 }]);
  });

  test('refuses other databases than MySQL', async () => {
    const { em } = await prepare({ platform: 'sqlite', before: item(INT), after: NOTED });
    await expect(updateSchema(em, { online: true })).rejects.toThrow(/MySQL and MariaDB only/);
  });
});
