import { createHash } from 'node:crypto';
import type { DataSource, QueryRunner } from 'typeorm';
import { BundleError, messageOf } from '../../support/bundle-error.js';
import type { Runtime } from '../ambient/runtime.js';
import type { TolerantStore } from './tolerant-store.js';

type QueryResultCache = NonNullable<DataSource['queryResultCache']>;
type Entry = Parameters<QueryResultCache['isExpired']>[0];

export function digest(text: string): string {
  return createHash('sha256').update(text).digest('base64url');
}

/**
 * Serves `cache: true` and `.cache()` from a store. As in TypeORM, entries expire by time and not
 * by writes.
 */
export class ResultCache implements QueryResultCache {
  readonly #store: TolerantStore;
  readonly #prefix: string;
  readonly #runtime: Runtime;

  constructor(store: TolerantStore, prefix: string, runtime: Runtime) {
    this.#store = store;
    this.#prefix = prefix;
    this.#runtime = runtime;
  }

  async connect(): Promise<void> {}

  async disconnect(): Promise<void> {}

  async synchronize(): Promise<void> {}

  async getFromCache(wanted: Entry, runner?: QueryRunner): Promise<Entry | undefined> {
    const { fresh, route } = this.#runtime.ambient;
    if (runner?.isTransactionActive || fresh || route?.primary) return undefined;
    const [text] = (await this.#store.attempt((store) => store.get([this.#keyOf(wanted)]))) ?? [];
    // One id may be given to queries with different parameters, such as two tenants'.
    const query = digest(wanted.query ?? '');
    return text?.startsWith(query) ? { ...wanted, result: text.slice(query.length) } : undefined;
  }

  async storeInCache(entry: Entry, _saved: Entry | undefined, runner?: QueryRunner): Promise<void> {
    // What a transaction reads may yet be rolled back.
    if (runner?.isTransactionActive) return;
    // Binary values do not survive TypeORM's trip through JSON.
    if ((entry.result as string).includes('{"type":"Buffer","data":[')) return;
    const text = digest(entry.query ?? '') + entry.result;
    await this.#store.attempt((store) => store.set(this.#keyOf(entry), text, entry.duration));
  }

  /** The store drops what has expired. */
  isExpired(): boolean {
    return false;
  }

  /** Unlike a read, this must not fail silently. */
  async clear(): Promise<void> {
    await this.#store.store.clear(this.#prefix).catch((cause: unknown) => {
      throw new BundleError(
        'CACHE_UNAVAILABLE',
        `The cache was not cleared: ${messageOf(cause)}. Check that it is running.`,
        { cause },
      );
    });
  }

  async remove(identifiers: string[]): Promise<void> {
    const keys = identifiers.map((identifier) => this.#keyOf({ identifier }));
    await this.#store.remove(this.#prefix, keys);
  }

  #keyOf({ identifier, query = '' }: Pick<Entry, 'identifier' | 'query'>): string {
    return this.#prefix + (identifier ? `id:${identifier}` : digest(query));
  }
}
