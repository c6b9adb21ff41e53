import type { EntityManager } from 'typeorm';
import { platformOf, traitsOf, type Platform } from '../sql/platform.js';
import { isolationRefused } from './errors.js';
import type { Isolation } from './platform-runner.js';
import { inNewScope } from './run-scope.js';
import { withHooks, type Scope } from './scope.js';
import type { Session } from './session.js';

export type Work<T> = (manager: EntityManager) => T | Promise<T>;

const WEAKEST_FIRST: string[] = [
  'READ UNCOMMITTED',
  'READ COMMITTED',
  'REPEATABLE READ',
  'SERIALIZABLE',
];
const USUAL_ISOLATION: Record<Platform, Isolation> = {
  mysql: 'REPEATABLE READ',
  mariadb: 'REPEATABLE READ',
  postgres: 'READ COMMITTED',
  sqlite: 'SERIALIZABLE',
};

/** Runs `work` in a transaction, or in a savepoint of the one that is open. */
export function runTransaction<T>(
  em: EntityManager,
  isolation: Isolation | undefined,
  work: Work<T>,
): Promise<T> {
  return inNewScope(em, 'transaction', async (scope, session) => {
    if (isolation && scope.depth > 0) assertIsolated(session, isolation);
    await withHooks(session, scope.parent, () => session.levels.begin(isolation));
    scope.depth = session.runner.depth;
    try {
      const result = await scope.enter(() => work(session.runner.manager));
      await scope.idle();
      scope.assertLive();
      scope.state = 'done';
      await close(session, scope, 'commit');
      return result;
    } catch (error) {
      scope.state = 'failed';
      // Work that is under way stops at its next statement.
      await scope.idle().catch(() => undefined);
      const stillOpen = scope.parent?.live() !== 'ended' && session.runner.depth >= scope.depth;
      if (stillOpen) await close(session, scope, 'rollBack').catch(() => undefined);
      throw error;
    }
  });
}

function close(session: Session, scope: Scope, step: 'commit' | 'rollBack'): Promise<void> {
  // Savepoints that were opened by hand, and left open, end with this level.
  session.runner.depth = scope.depth;
  return withHooks(session, scope.parent, () => session.levels[step]());
}

function assertIsolated({ levels, runner }: Session, wanted: Isolation): void {
  const { dataSource } = runner;
  const current =
    levels.isolation ??
    dataSource.options.isolationLevel ??
    traitsOf(dataSource).defaultIsolation ??
    USUAL_ISOLATION[platformOf(dataSource)];
  if (WEAKEST_FIRST.indexOf(wanted) > WEAKEST_FIRST.indexOf(current))
    throw isolationRefused(wanted, current);
}
