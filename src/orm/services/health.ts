import type { EntityManager } from 'typeorm';
import { messageOf } from '../../support/bundle-error.js';
import { within } from '../../support/within.js';
import { isMysqlFamily, platformOf } from '../sql/platform.js';

export interface Health {
  ok: boolean;
  milliseconds: number;
  error?: string;
}

/** Whether the primary answers within `timeout` milliseconds (2,000 by default). Never throws. */
export async function checkHealth(
  em: EntityManager,
  { timeout = 2000 }: { timeout?: number } = {},
): Promise<Health> {
  const start = performance.now();
  const error = await within(
    timeout,
    probe(em).then(() => undefined, messageOf),
    () => `No answer within ${timeout} ms.`,
  );
  const milliseconds = Math.round(performance.now() - start);
  return error === undefined ? { ok: true, milliseconds } : { ok: false, milliseconds, error };
}

async function probe(em: EntityManager): Promise<void> {
  const runner = em.dataSource.createQueryRunner('master');
  try {
    // A Galera node that has lost its cluster still answers `SELECT 1`, but starts no transaction.
    if (isMysqlFamily(platformOf(em))) await runner.startTransaction();
    else await runner.query('SELECT 1');
  } finally {
    await runner.release();
  }
}
