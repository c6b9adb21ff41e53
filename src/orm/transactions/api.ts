import { setTimeout as sleep } from 'node:timers/promises';
import type { EntityManager } from 'typeorm';
import { BundleError } from '../../support/bundle-error.js';
import { isDeadlock, isTurnedAway } from '../sql/database-errors.js';
import { runtimeOf } from '../ambient/runtime.js';
import { runCallbacks } from './callbacks.js';
import type { Isolation } from './platform-runner.js';
import { sessionOf } from './run-scope.js';

export interface TransactionOptions {
  isolation?: Isolation;
  /** How often to run the work again after a deadlock or a switchover; 3 by default. */
  retries?: number;
}

const LONGEST_PAUSE = 500;

/**
 * `em.transaction(fn)` that runs `fn` again when it loses a deadlock or its server stops being the
 * primary, so `fn` must be safe to repeat. Nested in another transaction it is a savepoint, and
 * leaves retrying to the outermost.
 */
export async function transactional<T>(
  em: EntityManager,
  fn: (manager: EntityManager) => T | Promise<T>,
  { isolation, retries = 3 }: TransactionOptions = {},
): Promise<T> {
  if (!Number.isInteger(retries) || retries < 0) {
    throw new BundleError(
      'ARGUMENT_INVALID',
      `transactional() takes "retries" as a whole number from 0, not ${String(retries)}.`,
    );
  }
  const work = async (manager: EntityManager): Promise<T> => fn(manager);
  const attempts = inTransaction(em) ? 1 : retries + 1;
  for (let attempt = 1; ; attempt++) {
    try {
      return await (isolation ? em.transaction(isolation, work) : em.transaction(work));
    } catch (error) {
      const mayWorkNow = isDeadlock(error) || isTurnedAway(error);
      if (attempt === attempts || !mayWorkNow) throw error;
      // At random, or the rivals would meet again.
      await sleep(Math.random() * Math.min(LONGEST_PAUSE, 10 * 2 ** attempt));
    }
  }
}

/**
 * Runs `callback` once the outermost transaction has committed, and never if this one rolls back.
 * With no transaction open it runs at once. An error in it is logged, not thrown.
 */
export function afterCommit(em: EntityManager, callback: () => unknown): void {
  const runtime = runtimeOf(em);
  if (!runtime)
    throw new BundleError(
      'ARGUMENT_INVALID',
      'afterCommit() needs a manager made by EntityManagerFactory.',
    );
  const session = sessionOf(em);
  const scope = session?.currentScope();
  if (!session || !scope || session.runner.depth === 0)
    return void runCallbacks(runtime, [callback]);
  // While the scope is busy, a deeper savepoint belongs to other work.
  const level = scope.busy && scope.kind === 'transaction' ? scope.depth : session.runner.depth;
  session.ledger.afterCommit(level, callback);
}

/**
 * Runs `callback` if the innermost open transaction, or one around it, is rolled back. It never
 * runs after a commit whose outcome is unknown.
 */
export function afterRollback(em: EntityManager, callback: () => unknown): void {
  const session = sessionOf(em);
  session?.ledger.afterRollback(session.currentScope().depth, callback);
}

/** Whether work on `em` is part of a transaction here. */
export function inTransaction(em: EntityManager): boolean {
  return em.queryRunner?.isTransactionActive ?? false;
}

/**
 * Runs `fn` as if no transaction were open, on a connection of its own: its writes stay when the
 * transaction rolls back.
 */
export function outsideTransaction<T>(em: EntityManager, fn: (manager: EntityManager) => T): T {
  const work = (): T => fn(em.dataSource.manager);
  const runtime = runtimeOf(em);
  return runtime ? runtime.withoutScope(work) : work();
}
