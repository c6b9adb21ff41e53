import { TransactionNotStartedError } from '../../typeorm-internals/typeorm.cjs';
import type { Runtime } from '../ambient/runtime.js';
import { isOutcomeUnknown } from '../sql/database-errors.js';
import type { Dispatcher } from './dispatcher.js';
import { transactionAborted } from './errors.js';
import type { Ledger } from './ledger.js';
import type { Isolation, SteeredRunner } from './platform-runner.js';

interface Session {
  readonly runner: SteeredRunner;
  readonly runtime: Runtime;
  readonly ledger: Ledger;
  readonly dispatcher: Dispatcher;
}

/**
 * Opens and closes a transaction and its savepoints, and keeps the count true when a step fails.
 */
export class Levels {
  /** What the outermost transaction asked for. */
  isolation?: Isolation;
  #steering = 0;
  readonly #session: Session;

  constructor(session: Session) {
    this.#session = session;
  }

  /** Whether a transaction statement that arrives now is TypeORM's, sent on our behalf. */
  get steering(): boolean {
    return this.#steering > 0;
  }

  async begin(isolation?: Isolation): Promise<void> {
    const { runner, ledger } = this.#session;
    const before = runner.depth;
    if (ledger.damage) throw transactionAborted(ledger.damage.error);
    if (before === 0) this.isolation = isolation;
    try {
      await this.#steer(() => runner.unguardedStart(isolation));
    } catch (error) {
      if (runner.depth > before) await this.rollBack().catch(() => undefined);
      runner.depth = before;
      throw error;
    }
  }

  /**
   * Commits the innermost level. If that fails, the level is still open and must be rolled back.
   */
  async commit(): Promise<void> {
    const { runner, ledger } = this.#session;
    const level = runner.depth;
    if (level === 0) throw new TransactionNotStartedError();
    await this.#session.dispatcher.drain();
    if (ledger.damage) throw transactionAborted(ledger.damage.error);
    try {
      await this.#steer(() => runner.unguardedCommit());
    } catch (error) {
      if (isOutcomeUnknown(error)) ledger.outcomeUnknown();
      if (runner.depth === level) throw error;
      // The data is stored, and an error would invite the caller to store it again.
      this.#session.runtime.warn('An afterTransactionCommit subscriber failed', error);
    }
    ledger.committed(level);
    if (level === 1) await this.#session.dispatcher.publishWrites();
  }

  /** Rolls back the innermost level. It is closed afterwards, whatever happens. */
  async rollBack(): Promise<void> {
    const { runner, ledger } = this.#session;
    const level = runner.depth;
    if (level === 0) throw new TransactionNotStartedError();
    await this.#session.dispatcher.drain();
    try {
      await this.#steer(() => runner.unguardedRollback());
    } catch (error) {
      if (runner.depth === level) {
        if (level === 1) runner.discardConnection();
        else ledger.markDamaged(error, 0);
      }
      // When the server has dropped the transaction itself, there was nothing left to roll back.
      if (ledger.damage?.level !== 0) throw error;
    } finally {
      runner.depth = level - 1;
      ledger.rolledBack(level);
    }
  }

  async #steer(step: () => Promise<void>): Promise<void> {
    this.#steering++;
    try {
      await step();
    } finally {
      this.#steering--;
    }
  }
}
