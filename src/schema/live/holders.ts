import type { QueryRunner } from 'typeorm';
import { queryText } from '../dialects/mysql/server.js';
import { literal } from '../dialects/mysql/sql.js';
import type { TableName } from '../statements/cursor.js';
import { isAnswer } from '../statements/server-errors.js';

/** Another session. Its statement is never read, since that may hold anyone's values. */
export interface Holder {
  id: string;
  account: string;
  /** Differs between two transactions of one session, where the server tells. */
  turn?: string;
}

const MOST_NAMED = 3;

/** Those that hold a lock on the tables. Empty also if performance_schema does not tell. */
export async function holdersOf(runner: QueryRunner, tables: TableName[]): Promise<Holder[]> {
  if (tables.length === 0) return [];
  const conditions = tables.map(({ database, name }) => {
    const schema = database === undefined ? 'DATABASE()' : literal(database);
    const spellings = `${literal(name)}, IF(@@lower_case_table_names, LOWER(${literal(name)}), '')`;
    return `(OBJECT_SCHEMA = ${schema} AND OBJECT_NAME IN (${spellings}))`;
  });
  return ask(
    runner,
    `SELECT DISTINCT PROCESSLIST_ID AS id, OWNER_EVENT_ID AS turn,
       CONCAT(PROCESSLIST_USER, '@', PROCESSLIST_HOST) AS account
     FROM performance_schema.metadata_locks
       JOIN performance_schema.threads ON THREAD_ID = OWNER_THREAD_ID
     WHERE OBJECT_TYPE = 'TABLE' AND LOCK_STATUS = 'GRANTED' AND PROCESSLIST_ID <> CONNECTION_ID()
       AND (${conditions.join(' OR ')})`,
  );
}

/**
 * The transactions that have been open for this long, oldest first. It takes PROCESS to see them.
 */
export function longTransactions(runner: QueryRunner, seconds: number): Promise<Holder[]> {
  // The server gives the start in its own time zone, whatever the session's is.
  return ask(
    runner,
    `SELECT ID AS id, CONCAT(USER, '@', HOST) AS account
     FROM information_schema.INNODB_TRX JOIN information_schema.PROCESSLIST ON ID = trx_mysql_thread_id
     WHERE ID <> CONNECTION_ID() AND trx_started <= GREATEST(
       NOW(), CONVERT_TZ(NOW(), @@time_zone, 'SYSTEM')) - INTERVAL ${Math.floor(seconds)} SECOND
     ORDER BY DB <=> DATABASE() DESC, trx_started`,
  );
}

/** Who is in the way, as exactly as this account may know. */
export async function describeHolders(
  runner: QueryRunner,
  tables: TableName[],
  seconds: number,
): Promise<string> {
  const holders = await holdersOf(runner, tables);
  if (holders.length > 0) return `In the way: ${listOf(holders)}.`;
  const transactions = await longTransactions(runner, seconds);
  if (transactions.length > 0)
    return `Probably in the way, with a transaction open all that time: ${listOf(transactions)}.`;
  const visible = await ask(
    runner,
    `SELECT ID AS id, CONCAT(USER, '@', HOST) AS account FROM information_schema.PROCESSLIST
     WHERE ID <> CONNECTION_ID() AND DB = DATABASE() AND TIME >= ${Math.floor(seconds)}
     ORDER BY TIME`,
  );
  const suspects = visible.length > 0 ? ` It may be ${listOf(visible)}.` : '';
  return `The server does not show this account which session is in the way.${suspects}`;
}

export function listOf(holders: Holder[]): string {
  const names = new Set(holders.map(({ id, account }) => `session ${id} (${account})`));
  const more = names.size > MOST_NAMED ? ` and ${names.size - MOST_NAMED} more` : '';
  return [...names].slice(0, MOST_NAMED).join(', ') + more;
}

/** Many accounts may not read these tables, and some servers lack them. */
async function ask(runner: QueryRunner, sql: string): Promise<Holder[]> {
  try {
    return await queryText<Holder>(runner, sql);
  } catch (error) {
    if (isAnswer(error)) return [];
    throw error;
  }
}
