import type { ServiceLocator } from '../../container/container.js';
import { resolvePart } from '../settings/resolve-part.js';
import type { Settings } from '../settings/sections.js';
import type { CacheStore } from '../settings/parts/cache-store.js';
import { MemoryCache } from './memory-cache.js';
import { RedisCache } from './redis-cache.js';

export interface StoreAndOwner {
  store: CacheStore;
  /** Whether the caller must dispose it. */
  owned: boolean;
}

/** The service `doctrine.cache.<key>` if there is one, else a store made from that section. */
export async function cacheStoreFor(
  container: ServiceLocator,
  settings: Settings,
  key: string,
): Promise<StoreAndOwner | undefined> {
  const name = `doctrine.cache.${key}`;
  if (container.has(name))
    return {
      store: (await resolvePart<CacheStore>(container, name, name, { methods: ['get'] })).part,
      owned: false,
    };
  return settings.cache?.[key] && createCacheStore(container, settings, key);
}

export async function createCacheStore(
  container: ServiceLocator,
  settings: Settings,
  key: string,
): Promise<StoreAndOwner> {
  const section = `doctrine.cache.${key}`;
  const config = settings.cache?.[key];
  const rules = {
    builtIn: { MemoryCache, RedisCache },
    args: [{ ...config, section }],
    methods: ['get'],
  };
  const { part, constructed } = await resolvePart<CacheStore>(
    container,
    `${section}.class`,
    config?.class,
    rules,
  );
  if (part instanceof RedisCache) await part.open();
  return { store: part, owned: constructed };
}
