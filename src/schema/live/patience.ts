import { setTimeout as sleep } from 'node:timers/promises';
import type { QueryRunner } from 'typeorm';
import { isLockTimeout } from '../../orm/sql/database-errors.js';
import { queryRow } from '../dialects/mysql/server.js';
import type { TableName } from '../statements/cursor.js';
import { hasErrorNumber } from '../statements/server-errors.js';
import { describeHolders, holdersOf, listOf, longTransactions } from './holders.js';
import { Onlooker } from './onlooker.js';

export interface PatienceOptions {
  /** Seconds for which to keep trying. */
  timeout: number;
  /** Told about once a second what a statement is waiting for, or how far it has come. */
  onProgress?: (note: string) => void;
}

/** All in milliseconds. The first is how long a statement may hold others up. */
const LONGEST_IN_QUEUE = 25;
const BETWEEN_LOOKS = 8;
const BETWEEN_ATTEMPTS = 250;
const BETWEEN_NOTES = 1000;
/**
 * Work is lost by stepping back, so a statement may queue for this share of the time it has run.
 */
const SHARE_OF_WORK = 0.03;
const INTERRUPTED = 1317;

/** The wait for a table ran out. It counts as the server's own error for that. */
export class TableInUseError extends Error {
  readonly code = 'ER_LOCK_WAIT_TIMEOUT';
}

/**
 * A statement that waits for a table holds up every later one on that table. So this waits
 * outside the queue where it can see the locks, and otherwise steps back and tries again.
 */
export class Patience {
  readonly #options: PatienceOptions;
  #onlooker: Promise<Onlooker | undefined> | undefined;
  #lastNote = performance.now();

  constructor(options: PatienceOptions) {
    this.#options = options;
  }

  /** `attempt` is repeated, so it must leave nothing behind when it fails to get a lock. */
  async run<T>(runner: QueryRunner, tables: TableName[], attempt: () => Promise<T>): Promise<T> {
    const { timeout } = this.#options;
    let since: number | undefined;
    const waited = (): number => (performance.now() - (since ??= performance.now())) / 1000;
    const giveUp = async (cause?: unknown): Promise<never> => {
      const subject = tables[0]?.name ?? 'A table';
      const holders = await describeHolders(runner, tables, timeout - 1);
      throw new TableInUseError(`${subject} stayed in use for ${timeout} s. ${holders}`, { cause });
    };

    for (let mayQueue = false; ;) {
      if (!(await this.#outwaitHolders(runner, tables, () => waited() >= timeout))) return giveUp();
      const outcome = await this.#watch(runner, attempt, mayQueue);
      if ('result' in outcome) return outcome.result;
      if (waited() >= timeout) return giveUp(outcome.error);
      this.note('waiting for another session to finish with the table');
      await sleep(BETWEEN_ATTEMPTS);
      // Short transactions that overlap never leave a gap.
      // Only a place in the queue gets past them.
      mayQueue = waited() > timeout / 2 && (await longTransactions(runner, 1)).length === 0;
    }
  }

  note(text: string): void {
    if (performance.now() - this.#lastNote < BETWEEN_NOTES) return;
    this.#lastNote = performance.now();
    this.#options.onProgress?.(text);
  }

  async close(): Promise<void> {
    const onlooker = await this.#onlooker?.catch(() => undefined);
    await onlooker?.close();
  }

  /** Waits for those who hold the tables now, but not for those who come after them. */
  async #outwaitHolders(
    runner: QueryRunner,
    tables: TableName[],
    isLate: () => boolean,
  ): Promise<boolean> {
    let holders = await holdersOf(runner, tables);
    while (holders.length > 0) {
      if (isLate()) return false;
      this.note(`waiting for ${listOf(holders)}`);
      await sleep(LONGEST_IN_QUEUE);
      const present = await holdersOf(runner, tables);
      holders = holders.filter((old) =>
        present.some(({ id, turn }) => id === old.id && turn === old.turn),
      );
    }
    return true;
  }

  /** One attempt. The server's own limit, a second at the least, holds if the onlooker cannot. */
  async #watch<T>(
    runner: QueryRunner,
    attempt: () => Promise<T>,
    mayQueue: boolean,
  ): Promise<{ result: T } | { error: unknown }> {
    const onlooker = await (this.#onlooker ??= Onlooker.open(runner));
    const { id, usual } = await queryRow(
      runner,
      'SELECT CONNECTION_ID() AS id, @@lock_wait_timeout AS usual',
    );
    await runner.query('SET SESSION lock_wait_timeout = 1');
    const ended = new AbortController();
    const watching = onlooker && this.#follow(onlooker, Number(id), mayQueue, ended.signal);
    const outcome = await attempt().then(
      (result) => ({ result }),
      (error: unknown) => ({ error }),
    );
    ended.abort();
    const wasInterrupted = await watching;
    const restore = (): Promise<unknown> =>
      runner.query(`SET SESSION lock_wait_timeout = ${usual}`);
    // An interruption that came too late for the statement can hit the next one.
    const restored = wasInterrupted ? restore().catch(restore) : restore();
    if ('result' in outcome) return restored.then(() => outcome);
    await restored.catch(() => undefined);
    const steppedBack = wasInterrupted && hasErrorNumber(outcome.error, INTERRUPTED);
    if (steppedBack || isLockTimeout(outcome.error)) return outcome;
    throw outcome.error;
  }

  /** Resolves to whether it interrupted the statement. */
  async #follow(
    onlooker: Onlooker,
    session: number,
    mayQueue: boolean,
    signal: AbortSignal,
  ): Promise<boolean> {
    const start = performance.now();
    let lastSeenWorking = start;
    for (let allowed = LONGEST_IN_QUEUE; ;) {
      const pause = Math.min(Math.max(BETWEEN_LOOKS, allowed / 4), BETWEEN_ATTEMPTS);
      if (!(await sleep(pause, true, { signal }).catch(() => false))) return false;
      // Losing the onlooker must not fail the statement, which the server's limit still bounds.
      const activity = await onlooker.look(session).catch(() => undefined);
      if (!activity || signal.aborted) return false;
      if (!activity.isQueuing) {
        lastSeenWorking = performance.now();
        allowed = Math.max(LONGEST_IN_QUEUE, (lastSeenWorking - start) * SHARE_OF_WORK);
        if (activity.description) this.note(activity.description);
      } else if (!mayQueue && performance.now() - lastSeenWorking >= allowed) {
        await onlooker.interrupt(session).catch(() => undefined);
        return true;
      }
    }
  }
}
