import type { DataSource } from 'typeorm';
import { DbQueryResultCache } from './unexported.cjs';

const USES_TABLE = ['getFromCache', 'storeInCache', 'remove', 'clear'] as const;

/**
 * With `cache: true`, TypeORM keeps results in a table that its own `synchronize` and migration
 * runner create. Neither runs here, so the table is created when it is first needed.
 */
export function createCacheTableOnDemand(dataSource: DataSource): void {
  const cache = dataSource.queryResultCache;
  if (!(cache instanceof DbQueryResultCache)) return;
  let created: Promise<void> | undefined;
  const create = (): Promise<void> =>
    (created ??= synchronize(cache, dataSource).catch((error: unknown) => {
      created = undefined;
      throw error;
    }));

  for (const name of USES_TABLE) {
    const original = cache[name];
    const method = async (...args: unknown[]): Promise<unknown> => {
      await create();
      return Reflect.apply(original, cache, args);
    };
    Object.assign(cache, { [name]: method });
  }
}

/** On a connection of its own, since creating a table would commit an open transaction. */
async function synchronize(cache: DbQueryResultCache, dataSource: DataSource): Promise<void> {
  const runner = dataSource.createQueryRunner('master');
  try {
    await cache.synchronize(runner);
  } finally {
    await runner.release();
  }
}
