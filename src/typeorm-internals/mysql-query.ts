// TypeORM's MySQL runner takes a dozen promises for the events of each statement, even when nobody
// listens, and with ambient transactions each promise has its price. These do the rest of its work.
import type { Connection } from 'mysql2';
import type { DataSource, QueryRunner } from 'typeorm';
import { setTransactionDepth } from './drivers.js';
import { QueryFailedError, QueryResult } from './typeorm.cjs';

export function hasQuerySubscribers({ subscribers }: DataSource): boolean {
  return subscribers.some((subscriber) => subscriber.beforeQuery ?? subscriber.afterQuery);
}

/** Whether TypeORM's runner would do no more for a statement than `queryDirectly` does. */
export function mayQueryDirectly(dataSource: DataSource, connection: Connection): boolean {
  const isTimed = Boolean(dataSource.options.maxQueryExecutionTime);
  return !isTimed && !connection.config.trace && !hasQuerySubscribers(dataSource);
}

export function queryDirectly(
  runner: QueryRunner,
  connection: Connection,
  sql: string,
  parameters: unknown[] | undefined,
  structured: boolean,
): Promise<unknown> {
  const { logger } = runner.dataSource;
  logger.logQuery(sql, parameters, runner);
  const answer = new Promise<object>((resolve, reject) => {
    connection.query(sql, parameters, (error, raw) => (error ? reject(error) : resolve(raw)));
  });
  // Not in mysql2's callback, where the logger would see another request's ambient state.
  return answer.then(structured ? toQueryResult : undefined, (error: Error) => {
    logger.logQueryError(error, sql, parameters, runner);
    throw new QueryFailedError(sql, parameters, error);
  });
}

/** For an outermost transaction with the server's own isolation level. */
export async function startDirectly(runner: QueryRunner): Promise<void> {
  Object.assign(runner, { isTransactionActive: true });
  await runner.query('START TRANSACTION');
  setTransactionDepth(runner, 1);
}

/** For an outermost transaction. */
export async function commitDirectly(runner: QueryRunner): Promise<void> {
  await runner.query('COMMIT');
  setTransactionDepth(runner, 0);
}

function toQueryResult(raw: object): QueryResult {
  const result = new QueryResult();
  result.raw = raw;
  if (Array.isArray(raw)) result.records = raw.slice();
  else if ('affectedRows' in raw) result.affected = Number(raw.affectedRows);
  return result;
}
