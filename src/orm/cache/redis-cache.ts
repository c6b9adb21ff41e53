import { once } from 'node:events';
import type { Redis } from 'ioredis';
import { CACHED_AS } from '../../config/cache-encoding.js';
import { BundleError, messageOf } from '../../support/bundle-error.js';
import { explainMissingPeer } from '../../support/optional-peer.js';
import type { CacheStore } from '../settings/parts/cache-store.js';

const LONGEST_RECONNECT_PAUSE = 1000;

/** A cache that processes share. While Redis is away its methods reject at once. */
export class RedisCache implements CacheStore {
  /** @internal */
  static readonly [CACHED_AS] = { name: 'RedisCache' };
  readonly #url: string;
  readonly #timeout: number;
  #client?: Promise<Redis>;
  /** Why there is no connection. Only the text: ioredis's error holds the password. */
  #problem?: string;

  constructor(options: { url?: string; timeout_ms?: number; section?: string }) {
    const { url = '', timeout_ms = 250, section = 'RedisCache' } = options;
    if (!/^rediss?:\/\//.test(url) || !URL.canParse(url) || /^\w+:\/\/.*[/?#].*@/.test(url)) {
      throw new BundleError(
        'CONFIG_INVALID',
        `${section}.url must be a URL such as redis://:password@host:6379/0, ` +
          'with the password percent-encoded.',
      );
    }
    this.#url = url;
    this.#timeout = timeout_ms;
  }

  /** Starts connecting. It rejects only when ioredis is not installed. */
  async open(): Promise<void> {
    await (this.#client ??= this.#connect());
  }

  async get(keys: string[]): Promise<(string | undefined)[]> {
    const client = await this.#ready();
    const values = await client.mget(keys);
    return values.map((value) => value ?? undefined);
  }

  async set(key: string, value: string, milliseconds: number): Promise<void> {
    const client = await this.#ready();
    await client.set(key, value, 'PX', Math.ceil(milliseconds));
  }

  async delete(keys: string[]): Promise<void> {
    if (keys.length === 0) return;
    const client = await this.#ready();
    await client.del(keys);
  }

  async clear(prefix: string): Promise<void> {
    const client = await this.#ready();
    // ioredis puts its prefix before keys, but neither before a pattern nor off what SCAN finds.
    const { keyPrefix = '' } = client.options;
    const match = `${(keyPrefix + prefix).replace(/[\\*?[\]]/g, '\\$&')}*`;
    for await (const found of client.scanStream({ match, count: 1000 }))
      await this.delete((found as string[]).map((key) => key.slice(keyPrefix.length)));
  }

  async dispose(): Promise<void> {
    const client = await this.#client?.catch(() => undefined);
    client?.disconnect();
  }

  async #ready(): Promise<Redis> {
    const client = await (this.#client ??= this.#connect());
    if (client.status === 'ready') return client;
    const reason = this.#problem ?? 'it has not answered yet';
    throw new BundleError('CACHE_UNAVAILABLE', `No connection to Redis (${reason})`);
  }

  async #connect(): Promise<Redis> {
    const { Redis: Client } = await import('ioredis').catch(
      explainMissingPeer('ioredis', 'RedisCache'),
    );
    const client = new Client(this.#url, {
      enableOfflineQueue: false,
      autoResendUnfulfilledCommands: false,
      maxRetriesPerRequest: 0,
      commandTimeout: this.#timeout,
      retryStrategy: (attempt) => Math.min(attempt * 100, LONGEST_RECONNECT_PAUSE),
      // After a switchover, a new connection to the same name leads to the new primary.
      reconnectOnError: ({ message }) => message.startsWith('READONLY'),
    });
    client.on('error', (error) => (this.#problem = messageOf(error)));
    client.on('ready', () => (this.#problem = undefined));
    const signal = AbortSignal.timeout(LONGEST_RECONNECT_PAUSE);
    await once(client, 'ready', { signal }).catch(() => undefined);
    return client;
  }
}
