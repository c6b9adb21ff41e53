import type { EntityManager } from 'typeorm';
import { BundleError } from '../../support/bundle-error.js';
import { contextOf } from '../ambient/manager-context.js';
import { hasReplicas, withReadYourWrites } from '../ambient/routing.js';

export interface ReadYourWritesOptions {
  /**
   * How long after a write the same browser reads from the primary; by default 5. Choose more than
   * your replicas' lag.
   */
  seconds?: number;
}

/**
 * The cookie that keeps a browser on the primary after it wrote. It holds no data: forging it only
 * loads the primary.
 */
export class PrimaryCookie {
  readonly needed: boolean;
  readonly #em: EntityManager;
  readonly #pair: string;
  readonly #seconds: number;

  constructor(em: EntityManager, { seconds = 5 }: ReadYourWritesOptions) {
    if (!Number.isInteger(seconds) || seconds < 0) {
      throw new BundleError(
        'CONFIG_INVALID',
        `readYourWrites() takes "seconds" as a whole number, not ${JSON.stringify(seconds)}.`,
      );
    }
    this.needed = hasReplicas(em);
    this.#em = em;
    this.#pair = `primary_${(contextOf(em)?.key ?? '').replace(/\W/g, '_')}=1`;
    this.#seconds = seconds;
  }

  /** Runs `fn` with reads routed by the request's `Cookie` header and by its own writes. */
  async run(cookies: string | undefined, onWrite: () => void, fn: () => unknown): Promise<void> {
    const primary = cookies?.split(';').some((cookie) => cookie.trim() === this.#pair) ?? false;
    await withReadYourWrites(this.#em, async () => fn(), { primary, onWrite });
  }

  /** The value of `Set-Cookie`. */
  header(): string {
    return `${this.#pair}; Max-Age=${this.#seconds}; Path=/; HttpOnly; SameSite=Lax`;
  }
}
