import type { PoolConnection } from 'mysql2';
import { MysqlQueryRunner, type MysqlDriver } from '../../../typeorm-internals/drivers.js';
import { QueryRunnerAlreadyReleasedError } from '../../../typeorm-internals/typeorm.cjs';
import {
  commitDirectly,
  mayQueryDirectly,
  queryDirectly,
  startDirectly,
} from '../../../typeorm-internals/mysql-query.js';
import {
  errnoOf,
  isNodeNotReady,
  RECORD_CHANGED,
  ROLLED_BACK_BY_GROUP,
} from '../../sql/database-errors.js';
import type { Isolation, PlatformRunner } from '../../transactions/platform-runner.js';
import type { RowStream } from '../../transactions/row-stream.js';
import { RowPump } from './pump-rows.js';
import { RunnerConnection, type Owner } from './runner-connection.js';

const LOCK_WAIT_TIMEOUT = 1205;
const LOCK_TABLE_FULL = 1206;
const DEADLOCK = 1213;
const ROLLS_BACK = [DEADLOCK, RECORD_CHANGED, LOCK_TABLE_FULL, ROLLED_BACK_BY_GROUP];

/** TypeORM's runner on a connection of our cluster. Queries and streams take the same way. */
export class MysqlRunner extends MysqlQueryRunner implements PlatformRunner, Owner {
  declare driver: MysqlDriver & Owner['driver'];
  held = false;
  readonly #connection = new RunnerConnection(this);

  get readsFromReplica(): boolean {
    return this.mode === 'slave';
  }

  override async connect(): Promise<PoolConnection> {
    if (this.isReleased) throw new QueryRunnerAlreadyReleasedError();
    const { connection } = this.#connection.lease ?? (await this.#connection.obtain());
    return (this.databaseConnection = connection);
  }

  override async release(): Promise<void> {
    this.isReleased = true;
    this.#connection.giveBack();
  }

  override startTransaction(isolation?: Isolation): Promise<void> {
    const isPlain = !isolation && !this.dataSource.options.isolationLevel;
    return isPlain && this.#isUnheardAt(0)
      ? startDirectly(this)
      : super.startTransaction(isolation);
  }

  override commitTransaction(): Promise<void> {
    return this.#isUnheardAt(1) ? commitDirectly(this) : super.commitTransaction();
  }

  override query(sql: string, parameters?: unknown[], structured = false): Promise<never> {
    if (this.isReleased) return Promise.reject(new QueryRunnerAlreadyReleasedError());
    // The transaction went with its connection, and finding a new one for this would only delay.
    if (sql === 'ROLLBACK' && this.#connection.isBetweenConnections)
      return Promise.resolve(this.#connection.forgetTransaction() as never);
    const send = (connection: PoolConnection): Promise<unknown> => {
      // It may have been released while it waited for the connection, which TypeORM then refuses.
      if (this.isReleased || !mayQueryDirectly(this.dataSource, connection))
        return super.query(sql, parameters, structured);
      this.databaseConnection = connection;
      return queryDirectly(this, connection, sql, parameters, structured);
    };
    return this.#connection.run({ sql, parameters, send }) as Promise<never>;
  }

  async pump(sql: string, given: unknown, rows: RowStream): Promise<void> {
    if (this.isReleased) throw new QueryRunnerAlreadyReleasedError();
    const parameters = given as unknown[] | undefined;
    const mayDrop = (): boolean => /^SELECT\b/i.test(sql) && this.#connection.dropIfUnneeded();
    const reader = new RowPump(rows, mayDrop);
    const send = (connection: PoolConnection): Promise<void> => {
      this.dataSource.logger.logQuery(sql, parameters, this);
      return reader.run(connection, sql, parameters);
    };
    await this.#connection.run({ sql, parameters, send, reader });
  }

  discardConnection(): void {
    this.#connection.discard();
  }

  damageFrom(error: unknown): 'none' | 'all' {
    const errno = errnoOf(error) ?? 0;
    const rolledBack =
      errno === LOCK_WAIT_TIMEOUT
        ? this.#connection.lease?.facts.rollsBackOnLockTimeout
        : ROLLS_BACK.includes(errno) || isNodeNotReady(error);
    return rolledBack ? 'all' : 'none';
  }

  /** Whether just `depth` levels are open, and no subscriber could want to hear of the next step. */
  #isUnheardAt(depth: number): boolean {
    return this.transactionDepth === depth && this.dataSource.subscribers.length === 0;
  }
}
