import type { EntityManager } from 'typeorm';
import { afterThisTest } from '../../support/cleanup.js';
import { connectMysql } from '../../support/servers/query.js';

/** Another client of the database, which leaves when the test ends. */
export async function otherSession(url: string) {
  const connection = await connectMysql(url);
  afterThisTest(() => connection.destroy());
  return connection;
}

/** A session whose open transaction has read the table, and so keeps it from being altered. */
export async function holdTable(url: string, table: string) {
  const connection = await otherSession(url);
  await connection.query(`BEGIN; SELECT * FROM ${table} LIMIT 1`);
  return connection;
}

/** Each statement that the manager sends waits for `listener`. */
export function beforeEachStatement(em: EntityManager, listener: (sql: string) => unknown): void {
  em.dataSource.subscribers.push({ beforeQuery: async ({ query }) => listener(query) });
}

/** The statements that the manager sends from now on. */
export function recordStatements(em: EntityManager): string[] {
  const statements: string[] = [];
  beforeEachStatement(em, (sql) => statements.push(sql));
  return statements;
}
