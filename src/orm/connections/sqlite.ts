import type { DataSource, QueryRunner } from 'typeorm';
import { BundleError, messageOf } from '../../support/bundle-error.js';
import { Semaphore } from '../../support/semaphore.js';
import {
  BetterSqlite3Driver,
  BetterSqlite3QueryRunner,
  shareStatementCache,
} from '../../typeorm-internals/drivers.js';
import { guarded } from '../transactions/guarded-runner.js';
import type { PlatformRunner } from '../transactions/platform-runner.js';
import { poolClosed, poolExhausted } from './errors.js';
import type { Target } from '../target/target.js';

interface Database {
  open: boolean;
  inTransaction: boolean;
  exec(sql: string): void;
}

/**
 * Runners take turns on the one connection: for a statement, or for as long as their transaction is
 * open.
 */
class SqliteRunner extends BetterSqlite3QueryRunner implements PlatformRunner {
  declare driver: ManagedSqliteDriver;
  held = false;
  #turn?: true | Promise<boolean>;
  #running = 0;

  constructor(driver: ManagedSqliteDriver) {
    super(driver);
    shareStatementCache(this, driver.statements);
  }

  get #database(): Database {
    return this.driver.databaseConnection as Database;
  }

  override async query(sql: string, parameters?: unknown[], structured = false): Promise<never> {
    const { turns, target } = this.driver;
    this.#turn ??= turns.acquire(target.acquireTimeout);
    if (!(await this.#turn)) {
      this.#turn = undefined;
      throw poolExhausted(target);
    }
    this.#running++;
    try {
      if (!this.#database.open) throw poolClosed(target);
      return (await super.query(sql, parameters, structured)) as never;
    } finally {
      if (--this.#running === 0 && !this.#database.inTransaction) this.#endTurn();
    }
  }

  /** TypeORM has no streams on SQLite, and says so. */
  async pump(sql: string): Promise<void> {
    await super.stream(sql);
  }

  override async release(): Promise<void> {
    this.discardConnection();
    this.isReleased = true;
  }

  discardConnection(): void {
    if (!this.#turn) return;
    if (this.#database.open && this.#database.inTransaction) this.#database.exec('ROLLBACK');
    this.#endTurn();
  }

  /** SQLite rolls back by itself when the disk is full, or on a conflict clause that says so. */
  damageFrom(): 'none' | 'all' {
    return this.#turn ? 'none' : 'all';
  }

  #endTurn(): void {
    this.#turn = undefined;
    this.driver.turns.release();
  }
}

const Runner = guarded(SqliteRunner);

export class ManagedSqliteDriver extends BetterSqlite3Driver {
  readonly target: Target;
  readonly turns = new Semaphore(1);
  readonly statements = new Map<string, unknown>();

  constructor(dataSource: DataSource, target: Target) {
    super(dataSource);
    this.target = target;
  }

  override async connect(): Promise<void> {
    const { section, file } = this.target;
    this.statements.clear();
    await super.connect().catch((cause: unknown) => {
      throw new BundleError(
        'DATABASE_UNAVAILABLE',
        `${section}: cannot open ${file} (${messageOf(cause)}). ` +
          `Check the path and its permissions.`,
        { cause },
      );
    });
  }

  /**
   * TypeORM hands everyone the same runner, so that concurrent requests land in each other's
   * transactions.
   */
  override createQueryRunner(): QueryRunner {
    return new Runner(this);
  }
}
