import { HTTPException } from 'hono/http-exception';
import type { AppContext } from '../context.js';
import { compose, type Chain, type Step } from '../pipeline/compose.js';
import { enclose } from '../pipeline/enclose.js';
import { LOCATION } from '../pipeline/path.js';
import { scopeOf, setScope, type Recovery } from '../request-scope.js';
import { discardResponse } from './discard-response.js';
import { logError } from './error-log.js';
import { errorResponse, type ErrorPageOptions } from './error-page.js';

export interface RecoveryOptions extends ErrorPageOptions {
  /** The entries marked `error: true`. */
  middleware: Step[];
  /** `http.error_handler`, if configured. */
  handler: Step[];
}

/**
 * Turns errors into responses: error middleware first, then the configured handler, then the
 * default one.
 */
export class ErrorRecovery implements Recovery {
  readonly #options: RecoveryOptions;
  readonly #chain: Chain;
  readonly #handlerChain: Chain;
  /** Requests that are in error middleware: what that throws must not start it again. */
  readonly #recovering = new WeakSet<AppContext>();

  constructor(options: RecoveryOptions) {
    this.#options = options;
    const recover = (c: AppContext, error: unknown): Promise<void> => this.recover(c, error);
    this.#chain = compose([...options.middleware, ...options.handler], recover);
    this.#handlerChain = compose(options.handler, recover);
  }

  async recover(c: AppContext, thrown: unknown): Promise<void> {
    const earlier = c.error;
    const error = asError(thrown);
    c.error = error;
    discardResponse(c);
    if (this.#recovering.has(c)) {
      if (error !== earlier) logError(this.#options.logger, c, error);
      return this.#answer(c, error);
    }
    let handedOver = false;
    await this.#run(c, this.#chain, async () => {
      const scope = scopeOf(c);
      if (!scope.parent) return this.#answer(c, c.error ?? error);
      handedOver = true;
      setScope(c, scope.parent);
      await scope.parent.recovery.recover(c, c.error ?? error).finally(() => setScope(c, scope));
    });
    if (!handedOver && c.res.status >= 500 && !isHangUp(c, error))
      logError(this.#options.logger, c, error);
  }

  /**
   * A missing page is no failure: error middleware does not see it, and `c.error` is set only for
   * the handler.
   */
  async notFound(c: AppContext): Promise<void> {
    const error = new HTTPException(404);
    if (this.#recovering.has(c)) return this.#answer(c, error);
    c.error = error;
    await this.#run(c, this.#handlerChain, () => this.#answer(c, error));
    if (c.error === error) c.error = undefined;
  }

  async #run(c: AppContext, chain: Chain, last: () => Promise<void>): Promise<void> {
    this.#recovering.add(c);
    try {
      await enclose(c, LOCATION, scopeOf(c).location, chain, last);
    } finally {
      this.#recovering.delete(c);
    }
  }

  async #answer(c: AppContext, error: Error): Promise<void> {
    c.res = await errorResponse(c, error, this.#options);
  }
}

function asError(thrown: unknown): Error {
  if (thrown instanceof Error) return thrown;
  return new Error(`A value that is not an Error was thrown: ${typeof thrown}`, { cause: thrown });
}

/**
 * Work that goes on after its client left, and its transaction was rolled back, fails as a matter
 * of course.
 */
function isHangUp(c: AppContext, error: Error): boolean {
  const { code } = error as NodeJS.ErrnoException;
  return (code === 'TRANSACTION_ENDED' || code === 'ECONNRESET') && c.req.raw.signal.aborted;
}
