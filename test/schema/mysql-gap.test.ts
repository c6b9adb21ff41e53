import { setTimeout as sleep } from 'node:timers/promises';
import { updateSchema } from 'typeorm-bundle/schema';
import { describe, expect, test } from 'vitest';
import { accountWith } from './support/accounts.js';
import { item, table, varchar, type ColumnOptions } from './support/entities.js';
import { connect, prepare } from './support/scenario.js';
import { beforeEachStatement, otherSession } from './support/sessions.js';

/** The column before and after, and a value that only the first can hold. */
type Narrowing = [name: string, from: ColumnOptions, to: ColumnOptions | undefined, value: string];

const decimal = (scale: number): ColumnOptions => ({ type: 'decimal', precision: 10, scale });
const NARROWINGS: Narrowing[] = [
  ['fewer decimals', decimal(4), decimal(2), '1.2345'],
  ['a fraction to a whole number', { type: 'double' }, { type: 'int' }, '1.6'],
  ['double to float', { type: 'double' }, { type: 'float' }, '1.23456789'],
  ['a smaller integer', { type: 'int' }, { type: 'tinyint' }, '300'],
  ['shorter text', varchar(9), varchar(3), 'abc   '],
  ['varchar to char', varchar(9), { type: 'char', length: 9 }, 'a '],
  ['a smaller character set', varchar(9), varchar(9, { charset: 'latin1' }), 'Łódź'],
  ['text to a number', varchar(9), { type: 'int' }, '007'],
  ['a number to an enum', { type: 'int' }, { type: 'enum', enum: ['7', '8'] }, '1'],
  ['fewer parts of a second', { type: 'time', precision: 3 }, { type: 'time' }, '10:00:00.500'],
  ['datetime to date', { type: 'datetime' }, { type: 'date' }, '2024-01-01 10:00:00'],
  ['dropping an empty column', varchar(9, { nullable: true }), undefined, 'a'],
];
/** Long enough for a write that nothing holds up. A slower one only comes later. */
const HEAD_START = 40;

describe.each(NARROWINGS)('a writer that races %s', (_name, from, to, value) => {
  test('keeps its value, or waits until the change is made', async () => {
    const after = to ? item(to) : [table('item')];
    const { em, url } = await prepare({ before: item(from), after });
    const writer = await otherSession(url);
    const write = () => writer.query('INSERT INTO item (id, value) VALUES (1, ?)', [value]);
    const stored = () => em.query('SELECT CAST(value AS CHAR) AS text FROM item');

    // Uncommitted while the rows are checked, and committed while the statement waits.
    await writer.query('BEGIN');
    await write();
    const refused = updateSchema(em, {
      aroundStep: async (_step, apply) => {
        await Promise.all([apply(), sleep(HEAD_START).then(() => writer.query('COMMIT'))]);
      },
    });
    await expect(refused).rejects.toMatchObject({ code: 'SCHEMA_STEP_FAILED' });
    expect(await stored()).toEqual([{ text: value }]);
    await writer.query('DELETE FROM item');

    // Sent after the last check, and just before the last statement.
    let writing: Promise<string> | undefined;
    let beforeAlter: string | undefined;
    beforeEachStatement(em, async (sql) => {
      if (!/^ALTER TABLE `item`(?!.*utf8mb4_bin)/.test(sql) || writing) return;
      writing = write().then(() => 'stored', String);
      beforeAlter = await Promise.race([writing, sleep(HEAD_START, 'waiting')]);
    });
    const outcome = await updateSchema(em).then(() => 'applied', String);
    await writing;
    if (outcome === 'applied') expect(beforeAlter).toBe('waiting');
    else expect(await stored()).toEqual([{ text: value }]);
  });
});

test('a row that reaches an empty table keeps it from being dropped', async () => {
  const { em, url } = await prepare({
    before: [table('item'), table('old')],
    after: [table('item')],
  });
  const writer = await otherSession(url);
  const update = updateSchema(em, {
    complete: true,
    aroundStep: (_step, apply) => writer.query('INSERT INTO old VALUES (1)').then(apply),
  });
  await expect(update).rejects.toMatchObject({ exitCode: 3 });
  expect(await em.query('SELECT id FROM old')).toEqual([{ id: 1 }]);
});

test('an account that cannot lock the table is told so', async () => {
  const { url } = await prepare({ before: item(decimal(4)) });
  const account = await accountWith('SELECT, CREATE, ALTER, DROP, INSERT', url);
  const warnings: string[] = [];
  await updateSchema(await connect(account, item(decimal(2))), {
    onWarning: (message) => warnings.push(message),
  });
  expect(warnings).toEqual([expect.stringContaining('lacks the privilege LOCK TABLES')]);
});
