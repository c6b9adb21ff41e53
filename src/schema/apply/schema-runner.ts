import type { EntityManager, QueryRunner } from 'typeorm';
import { assertManager } from '../../orm/manager/assert-manager.js';
import { inTransaction } from '../../orm/transactions/api.js';
import { scopeOf } from '../read/scope.js';
import { insideTransaction, prepareSchemaSession } from './session.js';

/** Lends a connection to the primary, set up for schema work. */
export async function withSchemaRunner<T>(
  em: EntityManager,
  work: (runner: QueryRunner) => Promise<T>,
): Promise<T> {
  assertManager('Schema work', em);
  if (inTransaction(em)) throw insideTransaction();
  const runner = em.dataSource.createQueryRunner('master');
  try {
    await prepareSchemaSession(runner, { lockTimeout: scopeOf(em).lockTimeout });
    return await work(runner);
  } finally {
    await runner.release();
  }
}
