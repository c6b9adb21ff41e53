import type { OutgoingHttpHeaders, ServerResponse } from 'node:http';
import type { EntityManager } from 'typeorm';
import { hasClientLeft } from '../orm/requests/client-left.js';
import { loggable } from '../orm/requests/loggable.js';
import {
  runRequestTransaction,
  statusOfFailure,
  type RequestTransactionOptions,
} from '../orm/requests/request-transaction.js';
import { BundleError } from '../support/bundle-error.js';
import { HeldResponse } from './held-response.js';

/** What a framework's adapter supplies for one request. */
export interface Exchange {
  response: ServerResponse;
  /**
   * The headers set before the transaction began, such as CORS. They stay when the commit fails.
   */
  headers: OutgoingHttpHeaders;
  /** Hands the request on; called inside the transaction. */
  proceed(): void;
  /** Whether an error was thrown, whatever response it became. */
  failed(): boolean;
  /** The transaction could not begin. */
  refuse(error: Error, status: number): void;
  /** The commit failed, and the client has been sent a 500. */
  log(error: Error): void;
}

/**
 * Runs one request of a framework on Node's `http` in a transaction, which ends before the
 * response's first byte leaves.
 */
export function transactExchange(
  em: EntityManager,
  options: RequestTransactionOptions,
  exchange: Exchange,
): void {
  const { response } = exchange;
  let held: HeldResponse | undefined;

  const transaction = runRequestTransaction(em, options, async () => {
    // The client may have left while this request waited for a connection.
    if (hasClientLeft(response)) return false;
    held = new HeldResponse(response);
    exchange.proceed();
    const status = await held.status;
    return status !== undefined && status < 400 && !exchange.failed();
  });

  transaction
    .then(
      () => held?.release(),
      (error: Error) => {
        if (!held) return exchange.refuse(error, statusOfFailure(error));
        held.replace(exchange.headers);
        exchange.log(loggable(error));
      },
    )
    .catch((error: unknown) => {
      // A held call was invalid, and the handler that made it is no longer there to be told.
      response.destroy();
      exchange.log(loggable(error));
    });
}

/** For frameworks that take the response's status from the error, and may show its message. */
export function refusalError(cause: Error, status: number): Error {
  const message =
    status === 503 ? 'The database is unavailable.' : 'The transaction could not begin.';
  return Object.assign(new BundleError('REQUEST_TRANSACTION_REFUSED', message, { cause }), {
    status,
    statusCode: status,
  });
}
