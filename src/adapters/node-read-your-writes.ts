import type { IncomingMessage, OutgoingHttpHeaders, ServerResponse } from 'node:http';
import type { PrimaryCookie } from '../orm/requests/primary-cookie.js';
import { isPlainObject } from '../support/plain-object.js';

/**
 * Calls `proceed` with the request's reads routed, and sends the cookie if it wrote. `proceed` is
 * given any error.
 */
export function followWrites(
  cookie: PrimaryCookie,
  request: IncomingMessage,
  response: ServerResponse,
  proceed: (error?: Error) => void,
): void {
  if (!cookie.needed) return proceed();
  let wrote = false;

  // Added last of all, because a handler that sets its own cookies may replace the header.
  const writeHead = response.writeHead.bind(response) as (...args: unknown[]) => ServerResponse;
  response.writeHead = (...args: unknown[]) => {
    if (!wrote) return writeHead(...args);
    const given = (isPlainObject(args.at(-1)) ? args.pop() : {}) as OutgoingHttpHeaders;
    for (const [name, value] of Object.entries(given))
      if (value !== undefined) response.setHeader(name, value);
    response.appendHeader('Set-Cookie', cookie.header());
    return writeHead(...args);
  };

  const noteWrite = (): void => void (wrote = true);
  cookie.run(request.headers.cookie, noteWrite, () => proceed()).catch(proceed);
}
