import type { QueryRunner } from 'typeorm';
import { isMysqlFamily } from '../../orm/sql/platform.js';
import type { PlatformRunner } from '../../orm/transactions/platform-runner.js';
import {
  addProgress,
  definitionHash,
  forgetEntry,
  markDone,
  type ProgressEntry,
} from '../history/progress.js';
import type { Store } from '../history/store.js';
import type { Session } from '../session.js';
import { bypass, type Statement } from './intercept.js';
import { targetOf, type StatementKind } from './statements.js';

/**
 * Records a migration's statements on the connection that runs them, so that the record commits and
 * rolls back with them. A statement that commits by itself is recorded as `unknown` before it
 * starts and as `done` after it.
 */
export class Journal {
  readonly #session: Session;
  readonly #runner: PlatformRunner;
  readonly #store: Store;
  readonly #newEntry: (statement: Statement) => ProgressEntry;
  readonly #mysql: boolean;
  /** `maybe` after a statement that can have ended the transaction unseen. */
  #transaction: 'open' | 'maybe' | 'none';
  /**
   * Done within the open transaction.
   * If that holds to the migration's end, they never need writing.
   */
  #unwritten: ProgressEntry[] = [];
  /**
   * LOCK TABLES shuts the journal out, so everything up to UNLOCK TABLES counts as this one
   * statement.
   */
  #lock: ProgressEntry | undefined;

  constructor(
    session: Session,
    runner: QueryRunner,
    newEntry: (statement: Statement) => ProgressEntry,
  ) {
    this.#session = session;
    this.#runner = runner as PlatformRunner;
    this.#store = session.store.on(bypass(runner));
    this.#newEntry = newEntry;
    this.#mysql = isMysqlFamily(session.platform);
    this.#transaction = runner.isTransactionActive ? 'open' : 'none';
  }

  async send(statement: Statement, kind: StatementKind): Promise<unknown> {
    try {
      if (kind === 'read') return await statement.send();
      if (this.#lock) return await this.#whileLocked(statement, kind, this.#lock);
      if (kind === 'session' || kind === 'begin' || kind === 'end' || kind === 'unlock')
        return await this.#control(statement, kind);
      const irreversible =
        this.#mysql &&
        kind === 'rows' &&
        (await this.#session.engines.mayTouchNonTransactional(statement.sql));
      const staysInTransaction = !this.#mysql || (kind === 'rows' && !irreversible);
      if (this.#transaction !== 'open' || !staysInTransaction)
        return await this.#bracket(statement, kind, irreversible);
      const result = await statement.send();
      this.#unwritten.push(this.#newEntry(statement));
      return result;
    } catch (error) {
      // Some errors roll the whole transaction back, and the migration may catch one and go on.
      if (this.#mysql && this.#runner.damageFrom(error) === 'all') {
        this.#unwritten = [];
        this.#transaction = 'maybe';
      }
      throw error;
    }
  }

  async #control(statement: Statement, kind: StatementKind): Promise<unknown> {
    // PostgreSQL accepts nothing but the rollback after an error.
    // What it undoes came after the last write of the journal.
    if (/^\s*rollback\b/i.test(statement.sql)) this.#unwritten = [];
    else if (kind !== 'session' || /savepoint|autocommit/i.test(statement.sql)) await this.#write();
    const result = await statement.send();
    if (kind === 'begin') this.#transaction = 'open';
    else if (kind === 'end') this.#transaction = 'none';
    else if (/autocommit/i.test(statement.sql)) this.#transaction = 'maybe';
    return result;
  }

  async #bracket(
    statement: Statement,
    kind: StatementKind,
    irreversible: boolean,
  ): Promise<unknown> {
    const store = this.#store;
    const before = this.#transaction;
    const table =
      this.#mysql && kind === 'schema'
        ? targetOf(statement.sql, this.#session.platform)
        : undefined;
    const target =
      table === undefined ? undefined : { table, before: await definitionHash(store, table) };
    const entry: ProgressEntry = { ...this.#newEntry(statement), outcome: 'unknown', target };
    await this.#write(entry);
    if (irreversible) await store.query('COMMIT');
    if (before === 'open') this.#transaction = 'maybe';

    const result = await statement.send().catch(async (error: unknown) => {
      // If the connection is what failed, this fails too, and the outcome rightly stays unknown.
      if (kind !== 'other' && !irreversible) await forgetEntry(store, entry).catch(() => undefined);
      throw error;
    });
    if (kind === 'lock') this.#lock = entry;
    else await markDone(store, entry);
    if (kind === 'schema') this.#session.engines.notice(statement.sql);
    if (this.#mysql && before !== 'none' && (kind === 'schema' || irreversible)) {
      // MySQL has just committed. A new transaction keeps the row changes that follow undoable.
      await store.query('START TRANSACTION');
      this.#transaction = 'open';
    }
    return result;
  }

  async #whileLocked(
    statement: Statement,
    kind: StatementKind,
    lock: ProgressEntry,
  ): Promise<unknown> {
    const result = await statement.send();
    if (kind === 'unlock' || kind === 'begin') {
      this.#lock = undefined;
      await markDone(this.#store, lock);
    }
    return result;
  }

  async #write(...more: ProgressEntry[]): Promise<void> {
    const entries = [...this.#unwritten.splice(0), ...more];
    if (entries.length === 0) return;
    await this.#session.lock.confirm?.(this.#store.runner);
    await addProgress(this.#store, entries);
  }
}
