import type { EntityManager } from 'typeorm';
import { assertManager } from '../orm/manager/assert-manager.js';
import { sessionOf } from '../orm/transactions/run-scope.js';

/**
 * Runs `test` in a transaction that is always rolled back, and gives its result.
 * Transactions inside it become savepoints, so their `afterCommit` callbacks never run.
 */
export async function withRollback<T>(
  em: EntityManager,
  test: (manager: EntityManager) => T | Promise<T>,
): Promise<T> {
  assertManager('withRollback()', em);
  const finished = new Error('The test has finished.');
  let result: T | undefined;
  try {
    await em.transaction(async (manager) => {
      // The code under test may ask for any isolation, which a savepoint would otherwise refuse.
      const levels = sessionOf(manager)?.levels;
      if (levels) levels.isolation = 'SERIALIZABLE';
      result = await test(manager);
      throw finished;
    });
  } catch (error) {
    if (error !== finished) throw error;
  }
  return result as T;
}
