import type { Connection } from 'mysql2';
import { QueryFailedError, QueryResult, type DataSource, type QueryRunner } from 'typeorm';

export function hasQuerySubscribers({ subscribers }: DataSource): boolean {
  return subscribers.some((subscriber) => subscriber.beforeQuery ?? subscriber.afterQuery);
}

/** Whether TypeORM's runner would do no more for a statement than `queryDirectly` does. */
export function mayQueryDirectly(dataSource: DataSource): boolean {
  return !dataSource.options.maxQueryExecutionTime && !hasQuerySubscribers(dataSource);
}

/**
 * TypeORM's `query` for MySQL, without the events and the timing. Those take a dozen promises even
 * when nobody listens, and with ambient transactions each promise has its price.
 */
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

function toQueryResult(raw: object): QueryResult {
  const result = new QueryResult();
  result.raw = raw;
  if (Array.isArray(raw)) result.records = raw.slice();
  else if ('affectedRows' in raw) result.affected = Number(raw.affectedRows);
  return result;
}
