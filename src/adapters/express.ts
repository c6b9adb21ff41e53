import type { IncomingMessage, ServerResponse } from 'node:http';
import type { EntityManager } from 'typeorm';
import { PrimaryCookie, type ReadYourWritesOptions } from '../orm/requests/primary-cookie.js';
import {
  assertSetUp,
  wantsTransaction,
  type RequestTransactionOptions,
} from '../orm/requests/request-transaction.js';
import { carryRequest } from '../orm/requests/request-carrier.js';
import { resumeInEveryLayer } from './carry/express-layers.js';
import { followWrites } from './node-read-your-writes.js';
import { refusalError, transactExchange } from './node-transaction.js';

export type { ReadYourWritesOptions };

type Next = (error?: unknown) => void;

/** Middleware for Express 4 and 5. */
export type ExpressMiddleware = (
  request: IncomingMessage,
  response: ServerResponse,
  next: Next,
) => void;

export interface ExpressTransactionOptions extends RequestTransactionOptions {
  /** Told of a failed commit, after the client was sent a 500. By default `console.error`. */
  onCommitError?: (error: Error) => void;
}

const FAILED = Symbol('failed');

/**
 * Runs the rest of the request in one transaction. It commits before the response leaves, if the
 * status is below 400; otherwise, or when the client hangs up, it rolls back. Put it after the body
 * parsers.
 */
export function transactionPerRequest(
  em: EntityManager,
  options: ExpressTransactionOptions = {},
): ExpressMiddleware {
  assertSetUp(em, options, { onCommitError: 'value' });
  return (request, response, next) => {
    if (!wantsTransaction(options, request.method ?? '')) return next();
    transactExchange(em, options, {
      response,
      headers: response.getHeaders(),
      proceed: () => carryOn(em, request, next),
      failed: () => FAILED in response,
      refuse: (error, status) => next(refusalError(error, status)),
      log: options.onCommitError ?? console.error,
    });
  };
}

/**
 * Error middleware, to go before an error handler that answers below 400, say with a redirect. The
 * request then rolls back.
 */
export function rollBackOnError(
  error: unknown,
  _request: IncomingMessage,
  response: ServerResponse,
  next: Next,
): void {
  Object.assign(response, { [FAILED]: true });
  next(error);
}

/**
 * After a write, the rest of the request reads from the primary, and so do this browser's requests
 * of the next seconds.
 */
export function readYourWrites(
  em: EntityManager,
  options: ReadYourWritesOptions = {},
): ExpressMiddleware {
  const cookie = new PrimaryCookie(em, options);
  return (request, response, next) => {
    if (!cookie.needed) return next();
    const proceed = (error?: Error): void => (error ? next(error) : carryOn(em, request, next));
    followWrites(cookie, request, response, proceed);
  };
}

function carryOn(em: EntityManager, request: IncomingMessage, next: Next): void {
  resumeInEveryLayer(request);
  carryRequest(em, request, () => next());
}
