import type { DataSource, QueryRunner } from 'typeorm';
import { BetterSqlite3Driver } from 'typeorm/driver/better-sqlite3/BetterSqlite3Driver.js';
import { BetterSqlite3QueryRunner } from 'typeorm/driver/better-sqlite3/BetterSqlite3QueryRunner.js';
import { BundleError, messageOf } from '../../support/bundle-error.js';
import { Semaphore } from '../../support/semaphore.js';
import { guarded, type PlatformRunner } from '../transactions/guarded-runner.js';
import { poolClosed, poolExhausted } from './errors.js';
import type { Target } from '../target/target.js';

interface Database {
  open: boolean;
  inTransaction: boolean;
  exec(sql: string): void;
}

/** Runners take turns on the one connection: for a statement, or for as long as their transaction is open. */
class SqliteRunner extends BetterSqlite3QueryRunner implements PlatformRunner {
  declare driver: ManagedSqliteDriver;
  held = false;
  #turn?: true | Promise<boolean>;
  #running = 0;

  constructor(driver: ManagedSqliteDriver) {
    super(driver);
    Object.assign(this, { stmtCache: driver.statements });
  }

  get #database(): Database {
    return this.driver.databaseConnection as Database;
  }

  override async query(sql: string, parameters?: unknown[], structured = false): Promise<never> {
    const { turns, target } = this.driver;
    if (!(await (this.#turn ??= turns.acquire(target.acquireTimeout)))) {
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
        `${section}: cannot open ${file} (${messageOf(cause)}). Check the path and its permissions.`,
        { cause },
      );
    });
  }

  /** TypeORM hands everyone the same runner, so that concurrent requests land in each other's transactions. */
  override createQueryRunner(): QueryRunner {
    return new Runner(this);
  }
}
