import type { Context } from 'hono';

const BODY_HEADERS = new Set([
  'etag',
  'last-modified',
  'expires',
  'cache-control',
  'transfer-encoding',
  'location',
]);

function isAboutTheBody(header: string): boolean {
  return /^content-(?!security)/.test(header) || BODY_HEADERS.has(header);
}

/**
 * Takes back the response so far, so that an error can answer instead. Hono copies old headers onto
 * a new response: those of middleware (CORS, security) should stay, those of the old body and the
 * cookies of a finished answer must not.
 */
export function discardResponse(c: Context): void {
  const { finalized } = c;
  const kept = [...c.res.headers].filter(
    ([name]) => !isAboutTheBody(name) && !(finalized && name === 'set-cookie'),
  );
  c.res = undefined;
  c.res = new Response(null, { headers: kept });
  c.finalized = false;
}
