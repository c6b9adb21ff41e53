import type { DataSource, EntityManager } from 'typeorm';
import { runtimeOf } from '../ambient/runtime.js';
import { runCallbacks } from './callbacks.js';
import { transactionEnded } from './errors.js';
import { sessionOfRunner } from './guarded-runner.js';
import { Scope, type ScopeKind } from './scope.js';
import type { Session } from './session.js';

/**
 * The connection that ambient work must use, if any. Throws for work that outlived its transaction.
 */
export function ambientSession(dataSource: DataSource): Session | undefined {
  const live = runtimeOf(dataSource)?.ambient.scope?.live();
  if (live === 'ended') throw transactionEnded();
  return live && sessionOfRunner(live.runner);
}

/** The connection that `em` is bound to, or has joined. */
export function sessionOf(em: EntityManager): Session | undefined {
  if (em === em.dataSource.manager) return ambientSession(em.dataSource);
  return em.queryRunner && sessionOfRunner(em.queryRunner);
}

/**
 * Runs `work` in a new scope, in its turn on the manager's connection, or on one borrowed for it.
 */
export async function inNewScope<T>(
  em: EntityManager,
  kind: ScopeKind,
  work: (scope: Scope, session: Session) => Promise<T>,
): Promise<T> {
  const joined = sessionOf(em);
  const session = joined ?? sessionOfRunner(em.dataSource.createQueryRunner('master'));
  const parent = joined?.currentScope();
  if (!joined) session.borrowed = true;

  const run = async (): Promise<T> => {
    if (parent) session.assertUsable(parent);
    const scope = new Scope(session, kind, parent);
    session.scopes.push(scope);
    try {
      return await work(scope, session);
    } finally {
      if (scope.state === 'open') scope.state = 'done';
      session.scopes.splice(session.scopes.indexOf(scope), 1);
    }
  };

  try {
    return await (parent ? parent.inTurn(run) : run());
  } finally {
    // First the connection goes back, so that callbacks can use it even in a pool of one.
    if (!joined) await session.release();
    const callbacks = session.scopes.length === 0 ? session.ledger.takeCommittedCallbacks() : [];
    if (callbacks.length > 0) await runCallbacks(session.runtime, callbacks);
  }
}

/** Runs a `save()` or the like, whose statements and listeners belong together. */
export function runOperation<T>(em: EntityManager, operation: () => Promise<T>): Promise<T> {
  return inNewScope(em, 'operation', async (scope, { dispatcher, ledger }) => {
    const writesBefore = dispatcher.writeCount;
    try {
      return await scope.enter(operation);
    } catch (error) {
      await scope.idle().catch(() => undefined);
      const hasWritten = dispatcher.writeCount > writesBefore;
      // Catching the error and committing would store half an entity.
      if (hasWritten && scope.depth > 0 && scope.live() !== 'ended')
        ledger.markDamaged(error, scope.depth);
      throw error;
    } finally {
      if (scope.busy) await scope.idle();
    }
  });
}
