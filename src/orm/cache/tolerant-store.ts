import type { Warn } from '../ambient/types.js';
import type { CacheStore } from '../settings/parts/cache-store.js';

/** After a failure the store is left alone this long, or a hanging one would slow every request. */
const REST = 1000;
/** Beyond this many removals that wait, everything under their prefix goes instead. */
const MOST_OWED = 10_000;

/** A store whose failures cost time and nothing else. */
export class TolerantStore {
  readonly store: CacheStore;
  /** Called after a failure: deletions may have been lost, by this process or another. */
  onFailure?: () => void;
  readonly #warn: Warn;
  #failedAt?: number;
  /** Removals that the store has not confirmed. Each has an identity, as a key may come twice. */
  readonly #owed = new Set<{ prefix: string; keys?: string[] }>();
  #reminder?: NodeJS.Timeout;

  constructor(store: CacheStore, warn: Warn) {
    this.store = store;
    this.#warn = warn;
  }

  /** The result of `use`, or undefined when the store is down. What is owed is removed first. */
  async attempt<T>(use: (store: CacheStore) => Promise<T>): Promise<T | undefined> {
    if (this.#failedAt !== undefined && performance.now() - this.#failedAt < REST) return undefined;
    try {
      if (this.#owed.size > 0) await this.#settleDebts();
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

  /** Removes `keys`, which all start with `prefix`: now, or as soon as the store is back. */
  async remove(prefix: string, keys: string[]): Promise<void> {
    const isTooMany = this.#owed.size >= MOST_OWED;
    if (isTooMany) this.#owed.forEach((debt) => debt.prefix === prefix && this.#owed.delete(debt));
    this.#owed.add({ prefix, keys: isTooMany ? undefined : keys });
    await this.#remind();
  }

  /** A last attempt at what is owed. */
  async close(): Promise<void> {
    clearTimeout(this.#reminder);
    await this.#settleDebts().catch((error: unknown) => {
      const risk = 'Some removed results are still in the cache, and are served until they expire';
      this.#warn(`${risk}. Run "typeorm-bundle cache:clear" when it is back`, error);
    });
    this.#owed.clear();
  }

  /** Other processes would go on serving the entries, so this does not wait for the next use. */
  async #remind(): Promise<void> {
    await this.attempt(async () => undefined);
    clearTimeout(this.#reminder);
    if (this.#owed.size > 0) this.#reminder = setTimeout(() => void this.#remind(), REST).unref();
  }

  async #settleDebts(): Promise<void> {
    const debts = [...this.#owed];
    const keys = debts.flatMap((debt) => debt.keys ?? []);
    if (keys.length > 0) await this.store.delete(keys);
    for (const debt of debts) if (!debt.keys) await this.store.clear(debt.prefix);
    for (const debt of debts) this.#owed.delete(debt);
  }
}
