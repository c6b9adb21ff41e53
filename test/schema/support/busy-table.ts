import { setTimeout as sleep } from 'node:timers/promises';
import { connectMysql, queryMysql } from '../../support/servers/query.js';

const DEADLOCK = 1213;

/** Gives `item` the ids from 1 to `rows`. `cells` is SQL for the other columns, and may read `n`. */
export async function fillItems(url: string, rows: number, cells: string): Promise<void> {
  const places = Array.from({ length: String(rows - 1).length }, (_, place) => place);
  const digits = [...Array(10).keys()].map((digit) => `SELECT ${digit} AS d`).join(' UNION ALL ');
  const number = places.map((place) => `p${place}.d * ${10 ** place}`).join(' + ');
  const tables = places.map((place) => `(${digits}) AS p${place}`).join(', ');
  await queryMysql(
    url,
    `INSERT INTO item SELECT n, ${cells} FROM (SELECT 1 + ${number} AS n FROM ${tables}) AS numbers
    WHERE n <= ${rows} ORDER BY n`,
  );
}

export interface Traffic {
  /** How many statements the server acknowledged. */
  sent: number;
  deadlocks: number;
  /** In milliseconds. */
  longestWait: number;
}

/**
 * Sends one statement after another for as long as `work` runs. One that loses a deadlock is
 * repeated, as an application would. Any other error is thrown.
 */
export async function withTraffic(
  url: string,
  statementAt: (turn: number) => string,
  work: () => Promise<unknown>,
): Promise<Traffic> {
  const connection = await connectMysql(url);
  const traffic: Traffic = { sent: 0, deadlocks: 0, longestWait: 0 };
  let isOver = false;

  async function send(sql: string): Promise<void> {
    await connection.query(sql).catch((error) => {
      if (error.errno !== DEADLOCK) throw error;
      traffic.deadlocks++;
      return send(sql);
    });
  }
  async function keepSending(): Promise<void> {
    while (!isOver) {
      const start = performance.now();
      await send(statementAt(traffic.sent));
      traffic.longestWait = Math.max(traffic.longestWait, performance.now() - start);
      traffic.sent++;
      await sleep(1);
    }
  }

  const outcomes = await Promise.allSettled([keepSending(), work().finally(() => (isOver = true))]);
  await connection.end();
  for (const outcome of outcomes) if (outcome.status === 'rejected') throw outcome.reason;
  return traffic;
}
