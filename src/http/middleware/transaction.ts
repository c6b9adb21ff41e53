import type { Context, MiddlewareHandler } from 'hono';
import { HTTPException } from 'hono/http-exception';
import type { EntityManager } from 'typeorm';
import { hasClientLeft, type NodeResponse } from '../../orm/requests/client-left.js';
import {
  assertSetUp,
  runRequestTransaction,
  statusOfFailure,
  wantsTransaction,
  type RequestTransactionOptions,
} from '../../orm/requests/request-transaction.js';
import { discardResponse } from '../errors/discard-response.js';

/**
 * Runs the rest of the request in one transaction, in any Hono application. It commits before the
 * response leaves, if the status is below 400 and nothing was thrown; otherwise, or when the client
 * hangs up, it rolls back.
 */
export function transactionPerRequest(
  em: EntityManager,
  options: RequestTransactionOptions = {},
): MiddlewareHandler {
  assertSetUp(em, options);
  return async (c, next) => {
    if (!wantsTransaction(options, c.req.method)) return next();
    // Some servers make the signal only when asked for it, and miss a client that left before.
    const { signal } = c.req.raw;
    const { outgoing } = (c.env ?? {}) as { outgoing?: NodeResponse };
    let answering: Promise<void> | undefined;
    try {
      await runRequestTransaction(em, options, async () => {
        if (signal.aborted || hasClientLeft(outgoing)) return false;
        answering = next();
        await untilSettledOrAborted(answering, signal);
        return !signal.aborted && !hasClientLeft(outgoing) && succeeded(c);
      });
    } catch (error) {
      if (c.finalized) discardResponse(c);
      // Plain Hono takes the status only from its own exception.
      throw statusOfFailure(error) === 503
        ? new HTTPException(503, { message: 'The database is unavailable.', cause: error })
        : error;
    }
    // Without `answering`, the client left while it waited for a connection, and nobody will read
    // this.
    return answering ?? c.body(null, 408);
  };
}

/**
 * Hono has turned an error into a response by now, perhaps even into a redirect, so only `c.error`
 * tells.
 */
function succeeded(c: Context): boolean {
  return c.finalized && !c.error && c.res.status < 400;
}

function untilSettledOrAborted(work: Promise<void>, signal: AbortSignal): Promise<void> {
  return new Promise((resolve, reject) => {
    const stopWaiting = (): void => resolve();
    signal.addEventListener('abort', stopWaiting);
    void work.then(resolve, reject).finally(() => signal.removeEventListener('abort', stopWaiting));
  });
}
