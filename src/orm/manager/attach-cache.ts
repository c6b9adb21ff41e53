import { disposeService, type ServiceLocator } from '../../container/container.js';
import type { Target } from '../target/target.js';
import type { ManagedDataSource } from './data-source.js';
import { sectionKeysOf } from '../settings/references.js';
import type { Settings } from '../settings/sections.js';
import { cacheStoreFor } from '../cache/create-store.js';
import { digest, ResultCache } from '../cache/result-cache.js';
import { TableCache } from '../cache/table-cache.js';
import { TolerantStore } from '../cache/tolerant-store.js';
import { WrittenTables } from '../cache/written-tables.js';

/**
 * Gives the data source the cache that its configuration names, by default the one with the same
 * key.
 */
export async function attachCache(
  dataSource: ManagedDataSource,
  container: ServiceLocator,
  settings: Settings,
  target: Target,
): Promise<void> {
  const { runtime } = dataSource;
  const { result_cache: key = sectionKeysOf(settings, runtime.context.key).configuration } =
    runtime.context.configuration;
  const found = key === null ? undefined : await cacheStoreFor(container, settings, key);
  if (!found) return;

  const namespace = settings.cache?.[key as string]?.namespace ?? 'typeorm-bundle';
  const database = String(dataSource.options.database);
  const store = new TolerantStore(found.store, runtime.warn);
  // Results are kept apart by server and user. Tokens are not: processes may reach one database by
  // different addresses.
  const source = digest(
    JSON.stringify([database, target.primaries.map(({ label, user }) => [label, user]).sort()]),
  );
  const tableCache = new TableCache(
    store,
    `${namespace}:tables:${database}:`,
    new WrittenTables(dataSource.entityMetadatas),
  );
  dataSource.queryResultCache = new ResultCache(store, `${namespace}:results:${source}:`, runtime);
  runtime.tableCache = tableCache;
  dataSource.onDestroy(async () => {
    tableCache.close();
    await store.close();
    if (found.owned) await disposeService(found.store);
  });
}
