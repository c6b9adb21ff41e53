import type { QueryRunner } from 'typeorm';
import { queryRow, queryText } from '../dialects/mysql/server.js';
import { literal, quote } from '../dialects/mysql/sql.js';
import type { Patience } from '../live/patience.js';
import { ONLINE_TABLE, shortHash } from '../model/scratch-names.js';
import { sameList } from '../model/schema.js';
import { quoteTable, type TableName } from '../statements/cursor.js';
import { alterKeys, childrenOf, dropping, keysOf, type StoredKey } from './foreign-keys.js';

/** A table, its altered copy, and the name under which the original is retired. */
export interface Copies {
  table: Required<TableName>;
  fresh: Required<TableName>;
  retired: Required<TableName>;
  /** The named lock that the run at work on them holds, as SQL. */
  lock: string;
}

type Step = (table: TableName, statement: () => Promise<unknown>) => Promise<unknown>;

export function copiesOf(database: string, name: string): Copies {
  const id = shortHash(name.toLowerCase());
  return {
    table: { database, name },
    fresh: { database, name: `_online_new_${id}` },
    retired: { database, name: `_online_old_${id}` },
    lock: literal(`typeorm-bundle:online:${shortHash(database.toLowerCase())}:${id}`),
  };
}

/** A table's triggers, and whether each only feeds the copy. */
export async function triggersOf(
  runner: QueryRunner,
  { table, fresh }: Copies,
): Promise<{ name: string; feedsCopy: boolean }[]> {
  const rows = await queryText<{ name: string; body: string }>(
    runner,
    `SELECT TRIGGER_NAME AS name, ACTION_STATEMENT AS body FROM information_schema.TRIGGERS
     WHERE EVENT_OBJECT_SCHEMA = ${literal(table.database)}
       AND EVENT_OBJECT_TABLE = ${literal(table.name)}`,
  );
  return rows.map(({ name, body }) => ({ name, feedsCopy: body.includes(fresh.name) }));
}

/** Finishes what runs that have died began in the connection's database. */
export async function removeAbandonedCopies(
  runner: QueryRunner,
  patience: Patience,
): Promise<void> {
  const rows: object[] = await runner.query('SHOW TABLES');
  const names = rows.map((row) => String(Object.values(row)[0]));
  const leftovers = names.filter((name) => ONLINE_TABLE.test(name));
  if (leftovers.length === 0) return;
  const { database } = await queryRow<{ database: string }>(runner, 'SELECT DATABASE() `database`');
  for (const copies of names.map((name) => copiesOf(database, name))) {
    if (!leftovers.includes(copies.fresh.name) && !leftovers.includes(copies.retired.name))
      continue;
    const { free } = await queryRow(runner, `SELECT IS_FREE_LOCK(${copies.lock}) AS free`);
    if (free === '1') await removeCopies(runner, patience, copies);
  }
}

/** Leaves only the table itself, from whichever state it finds. It may be repeated. */
export async function removeCopies(
  runner: QueryRunner,
  patience: Patience,
  copies: Copies,
): Promise<void> {
  const { table, fresh, retired } = copies;
  const step: Step = (subject, statement) => patience.run(runner, [subject], statement);
  const drop = (subject: TableName, what: string): Promise<unknown> =>
    step(subject, () => runner.query(`DROP ${what}`));
  // Without their target, the triggers would fail every write.
  for (const { name, feedsCopy } of await triggersOf(runner, copies))
    if (feedsCopy) await drop(table, `TRIGGER IF EXISTS ${quote(table.database)}.${quote(name)}`);
  await drop(fresh, `TABLE IF EXISTS ${quoteTable(fresh)}`);

  const found: unknown[] = await runner.query(
    `SHOW TABLES FROM ${quote(table.database)} LIKE ${literal(retired.name)}`,
  );
  if (found.length === 0) return;
  await repointChildren(runner, copies, step);
  await restoreKeyNames(runner, copies, step);
  await drop(retired, `TABLE ${quoteTable(retired)}`);
}

/** Keys follow a table through a rename, so they now point to the retired one. */
export async function repointChildren(
  runner: QueryRunner,
  copies: Copies,
  step: Step,
): Promise<void> {
  for (const child of await childrenOf(runner, copies.retired)) {
    const keys = await keysOf(runner, child);
    const astray = keys.filter(({ parent }) => parent.name === copies.retired.name);
    const additions = astray.map((key) => adding(key, copies));
    await step(child, () => alterKeys(runner, child, astray.map(dropping)));
    await step(child, () => alterKeys(runner, child, additions));
  }
}

/** The tool gives the copy's keys other names, since the original still has the right ones. */
async function restoreKeyNames(runner: QueryRunner, copies: Copies, step: Step): Promise<void> {
  const { table, retired } = copies;
  const originals = await keysOf(runner, retired);
  if (originals.length === 0) return;
  const isTwin = (key: StoredKey): boolean =>
    originals.some(({ columns }) => sameList(columns, key.columns));
  const twins = (await keysOf(runner, table)).filter(isTwin);
  const additions = originals.map((key) => adding(key, copies));
  await step(retired, () => alterKeys(runner, retired, originals.map(dropping)));
  await step(table, () => alterKeys(runner, table, [...twins.map(dropping), ...additions]));
}

function adding({ sql }: StoredKey, { table, retired }: Copies): string {
  return sql.replace(quote(retired.name), () => quote(table.name));
}
