// TypeORM exports none of these. The bundle's drivers and query runners extend them.
import type { DataSource, QueryRunner } from 'typeorm';
import { MysqlDriver } from './unexported.cjs';

export {
  BetterSqlite3Driver,
  BetterSqlite3QueryRunner,
  MysqlDriver,
  MysqlQueryRunner,
  PostgresDriver,
  PostgresQueryRunner,
} from './unexported.cjs';

/** TypeORM spells it so. */
const NATIVE_UUID = 'uuidColumnTypeSuported';

/** Whether TypeORM maps `uuid` to MariaDB's own type. */
export function usesNativeUuid(driver: MysqlDriver): boolean {
  return Reflect.get(driver, NATIVE_UUID) === true;
}

export function setNativeUuid(driver: MysqlDriver, used: boolean): void {
  Reflect.set(driver, NATIVE_UUID, used);
}

/** TypeORM chooses its SQL by `type`, of which the driver and the data source each hold a copy. */
export function setFlavour(dataSource: DataSource, type: 'mysql' | 'mariadb'): void {
  Object.assign(dataSource.options, { type });
  Object.assign(dataSource.driver.options, { type });
}

/** How many transactions and savepoints TypeORM believes to be open. */
export function transactionDepthOf(runner: QueryRunner): number {
  return (runner as QueryRunner & { transactionDepth: number }).transactionDepth;
}

export function setTransactionDepth(runner: QueryRunner, depth: number): void {
  Object.assign(runner, { transactionDepth: depth, isTransactionActive: depth > 0 });
}

/** TypeORM 0.3.20 counts a transaction as closed before it sends the statement that closes it. */
export function isCountedEarly(runner: QueryRunner, sql: string): boolean {
  const closes = sql === 'COMMIT' || sql === 'ROLLBACK';
  return closes && runner.isTransactionActive && transactionDepthOf(runner) === 0;
}

/** Given an error, pg closes the connection instead of pooling it. */
export function releasePostgresConnection(runner: QueryRunner, error?: Error): Promise<void> {
  const pooled = runner as QueryRunner & {
    releasePostgresConnection(error?: Error): Promise<void>;
  };
  return pooled.releasePostgresConnection(error);
}

/** SQLite's runners each keep their own prepared statements unless they are given a common map. */
export function shareStatementCache(runner: QueryRunner, statements: Map<string, unknown>): void {
  Object.assign(runner, { stmtCache: statements });
}
