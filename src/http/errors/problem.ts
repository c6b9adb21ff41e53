import { STATUS_CODES } from 'node:http';
import type { HTTPException } from 'hono/http-exception';
import type { ContentfulStatusCode } from 'hono/utils/http-status';
import { statusOfFailure } from '../../orm/requests/request-transaction.js';

/** What a client may learn about an error, in the shape of RFC 9457. */
export interface Problem {
  type: 'about:blank';
  title: string;
  status: ContentfulStatusCode;
  detail?: string;
  /** Only in debug. */
  stack?: string;
}

/** Not `instanceof`: an application may hold a second copy of Hono, or its CommonJS build. */
export function isHttpException(error: Error): error is HTTPException {
  return 'getResponse' in error && 'status' in error;
}

/**
 * Outside debug, only the message of a 4xx `HTTPException` is shown: that one was written for the
 * client.
 */
export function problemOf(error: Error, debug: boolean): Problem {
  const status = isHttpException(error) ? error.status : statusOfFailure(error);
  const problem: Problem = { type: 'about:blank', title: STATUS_CODES[status] ?? 'Error', status };
  if (error.message && (status < 500 || debug)) problem.detail = error.message;
  if (status >= 500 && debug) problem.stack = error.stack;
  return problem;
}
