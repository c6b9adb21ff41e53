import { once } from 'node:events';
import type { Redis } from 'ioredis';
import { CACHED_AS } from '../../config/cache-encoding.js';
import { BundleError } from '../../support/bundle-error.js';
import { explainMissingPeer } from '../../support/optional-peer.js';
import type { CacheStore } from '../settings/parts/cache-store.js';

const LONGEST_RECONNECT_PAUSE = 1000;

/** A cache that processes share. While Redis is away its methods reject at once, and it reconnects by itself. */
export class RedisCache implements CacheStore {
  /** @internal */
  static readonly [CACHED_AS] = { name: 'RedisCache' };
  readonly #url: string;
  readonly #timeout: number;
  #client?: Promise<Redis>;

  constructor(options: { url?: string; timeout_ms?: number; section?: string }) {
    const { url = '', timeout_ms = 250, section = 'RedisCache' } = options;
    if (!/^rediss?:\/\//.test(url) || !URL.canParse(url)) {
      throw new BundleError(
        'CONFIG_INVALID',
        `${section}.url must be a URL such as redis://:password@host:6379/0, with the password percent-encoded.`,
      );
    }
    this.#url = url;
    this.#timeout = timeout_ms;
  }

  /** Starts connecting. It rejects only when ioredis is not installed. */
  async open(): Promise<void> {
    await this.#connected();
  }

  async get(keys: string[]): Promise<(string | undefined)[]> {
    return (await (await this.#connected()).mget(keys)).map((value) => value ?? undefined);
  }

  async set(key: string, value: string, milliseconds: number): Promise<void> {
    await (await this.#connected()).set(key, value, 'PX', Math.ceil(milliseconds));
  }

  async delete(keys: string[]): Promise<void> {
    if (keys.length > 0) await (await this.#connected()).del(keys);
  }

  async clear(prefix: string): Promise<void> {
    const match = `${prefix.replace(/[\\*?[\]]/g, '\\$&')}*`;
    for await (const keys of (await this.#connected()).scanStream({ match, count: 1000 }))
      await this.delete(keys as string[]);
  }

  async dispose(): Promise<void> {
    (await this.#client?.catch(() => undefined))?.disconnect();
  }

  #connected(): Promise<Redis> {
    return (this.#client ??= this.#connect());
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
    });
    client.on('error', () => undefined);
    await once(client, 'ready', { signal: AbortSignal.timeout(LONGEST_RECONNECT_PAUSE) }).catch(
      () => undefined,
    );
    return client;
  }
}
