import type { Warn } from '../ambient/types.js';
import type { CacheStore } from '../settings/parts/cache-store.js';

/** After a failure the store is left alone this long, so that a hanging one does not slow every request by its timeout. */
const REST = 1000;

/** A store whose failures cost time and nothing else. */
export class TolerantStore {
  readonly store: CacheStore;
  /** Called after a failure: deletions may have been lost, by this process or another. */
  onFailure?: () => void;
  readonly #warn: Warn;
  #failedAt?: number;

  constructor(store: CacheStore, warn: Warn) {
    this.store = store;
    this.#warn = warn;
  }

  /** The result of `use`, or undefined when the store is down. */
  async attempt<T>(use: (store: CacheStore) => Promise<T>): Promise<T | undefined> {
    if (this.#failedAt !== undefined && performance.now() - this.#failedAt < REST) return undefined;
    try {
      const result = await use(this.store);
      if (this.#failedAt !== undefined) this.#warn('The cache is back');
      this.#failedAt = undefined;
      return result;
    } catch (error) {
      if (this.#failedAt === undefined)
        this.#warn('The cache is down, so reads go to the database', error);
      this.#failedAt = performance.now();
      this.onFailure?.();
      return undefined;
    }
  }
}
