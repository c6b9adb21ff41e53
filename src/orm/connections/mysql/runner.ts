import type { PoolConnection } from 'mysql2';
import { MysqlQueryRunner } from 'typeorm/driver/mysql/MysqlQueryRunner.js';
import {
  isConnectionLost,
  isNodeNotReady,
  RECORD_CHANGED,
  wasNeverSent,
} from '../../sql/database-errors.js';
import type { PlatformRunner } from '../../transactions/guarded-runner.js';
import { statementKind } from '../../sql/statement-kind.js';
import type { ManagedMysqlDriver } from './driver.js';
import type { Lease } from './host.js';
import { withStatementTimeout } from './statement-timeout.js';

const DEADLOCK = 1213;
const LOCK_WAIT_TIMEOUT = 1205;
const LOCK_TABLE_FULL = 1206;
/** A statement that fails this fast found the connection dead; it did not kill it. */
const AT_ONCE = 250;
const OPENS_TRANSACTION = /^(START|SET) TRANSACTION/;

export class MysqlRunner extends MysqlQueryRunner implements PlatformRunner {
  declare driver: ManagedMysqlDriver;
  held = false;
  #lease?: Lease;
  #leasing?: Promise<PoolConnection>;
  #statements = 0;
  #broken = false;

  override connect(): Promise<PoolConnection> {
    const { cluster } = this.driver;
    return (this.#leasing ??= (
      this.mode === 'slave' ? cluster.leaseReplica() : cluster.leasePrimary()
    ).then(
      (lease) => {
        this.#lease = lease;
        if (this.isReleased) this.#giveBack();
        return (this.databaseConnection = lease.connection);
      },
      (error: unknown) => {
        this.#leasing = undefined;
        throw error;
      },
    ));
  }

  override async release(): Promise<void> {
    this.isReleased = true;
    this.#giveBack();
  }

  override async query(sql: string, parameters?: unknown[], structured = false): Promise<never> {
    const { cluster, target } = this.driver;
    const position = ++this.#statements;
    for (let triesLeft = cluster.size; ; triesLeft--) {
      if (!this.isReleased) await this.connect();
      const lease = this.#lease;
      const start = Date.now();
      try {
        const statement = super.query(sql, parameters, structured) as Promise<never>;
        if (!target.statementTimeout || this.held || !lease) return await statement;
        return await withStatementTimeout(target, lease, statementKind(sql), statement);
      } catch (error) {
        const notReady = isNodeNotReady(error);
        if (!lease || !(notReady || isConnectionLost(error))) throw error;
        this.#broken = true;
        const timedOut = (error as { code?: string }).code === 'STATEMENT_TIMEOUT';
        if (notReady || timedOut) cluster.reportDown(lease.host, error);

        // Only a connection that has done nothing yet can be swapped, and only for what cannot take effect twice.
        const unused = position === 1 && this.#statements === 1 && !this.held;
        const repeatable =
          OPENS_TRANSACTION.test(sql) ||
          (statementKind(sql) === 'read' && (cluster.size > 1 || Date.now() - start < AT_ONCE));
        if (
          !unused ||
          timedOut ||
          triesLeft === 0 ||
          !(notReady || repeatable || wasNeverSent(error))
        )
          throw error;
        this.#giveBack();
        this.#leasing = undefined;
      }
    }
  }

  discardConnection(): void {
    this.#broken = true;
  }

  damageFrom(error: unknown): 'none' | 'all' {
    const { errno } = error as { errno?: number };
    const rolledBack =
      errno === DEADLOCK ||
      errno === RECORD_CHANGED ||
      errno === LOCK_TABLE_FULL ||
      isNodeNotReady(error);
    return rolledBack || (errno === LOCK_WAIT_TIMEOUT && this.#lease?.facts.rollsBackOnLockTimeout)
      ? 'all'
      : 'none';
  }

  #giveBack(): void {
    this.#lease?.host.giveBack(this.#lease, this.#broken ? 'close' : 'reuse');
    this.#lease = undefined;
    this.#broken = false;
  }
}
