import type { LRUCache } from 'lru-cache';
import { CACHED_AS } from '../../config/cache-encoding.js';
import { requireLazily } from '../../support/commonjs.cjs';
import type { CacheStore } from '../settings/parts/cache-store.js';

const DEFAULT_BYTES = 32 * 1024 * 1024;
/** What an entry takes besides its text. */
const ENTRY_BYTES = 128;

/** Loaded on first use: most processes never cache. */
export function createLru<Value extends NonNullable<unknown>>(
  options: LRUCache.Options<string, Value, unknown>,
): LRUCache<string, Value> {
  const library = requireLazily('lru-cache') as { LRUCache: typeof LRUCache };
  return new library.LRUCache(options);
}

/** A cache within this process. When `max_bytes` are used, the least recently used entries go. */
export class MemoryCache implements CacheStore {
  /** @internal */
  static readonly [CACHED_AS] = { name: 'MemoryCache' };
  readonly #entries: LRUCache<string, string>;

  constructor(options: { max_bytes?: number } = {}) {
    const sizeCalculation = (value: string, key: string): number =>
      2 * (key.length + value.length) + ENTRY_BYTES;
    this.#entries = createLru({ maxSize: options.max_bytes ?? DEFAULT_BYTES, sizeCalculation });
  }

  async get(keys: string[]): Promise<(string | undefined)[]> {
    return keys.map((key) => this.#entries.get(key));
  }

  async set(key: string, value: string, milliseconds: number): Promise<void> {
    this.#entries.set(key, value, { ttl: milliseconds });
  }

  async delete(keys: string[]): Promise<void> {
    for (const key of keys) this.#entries.delete(key);
  }

  async clear(prefix: string): Promise<void> {
    await this.delete([...this.#entries.keys()].filter((key) => key.startsWith(prefix)));
  }
}
