import { parse as parseQueryString } from 'node:querystring';
import type { Context, MiddlewareHandler } from 'hono';
import { bodyLimit } from 'hono/body-limit';
import { HTTPException } from 'hono/http-exception';
import { BundleError } from '../../support/bundle-error.js';

export interface BodyParserOptions {
  /** In bytes; by default 1 MiB. A larger body is answered with 413. */
  limit?: number;
}

/**
 * Sets `c.var.body` from a JSON, URL-encoded or multipart body; a repeated field becomes a list.
 * Other bodies give `{}`.
 */
export function bodyParser({ limit = 1024 * 1024 }: BodyParserOptions = {}): MiddlewareHandler {
  if (typeof limit !== 'number' || !(limit >= 0)) {
    throw new BundleError(
      'CONFIG_INVALID',
      `bodyParser() takes its limit as a number of bytes, not ${JSON.stringify(limit)}.`,
    );
  }
  const refuse = (): never => {
    throw new HTTPException(413, { message: `The request body is larger than ${limit} bytes.` });
  };
  const limitStream = bodyLimit({ maxSize: limit, onError: refuse });

  return async (c, next) => {
    if (c.req.method === 'GET' || c.req.method === 'HEAD') {
      c.set('body', {});
      return next();
    }
    // A declared length spares the cost of wrapping the body in a stream; Node reads no further
    // than it.
    const length = c.req.header('Transfer-Encoding') ? undefined : c.req.header('Content-Length');
    if (length !== undefined && !(Number(length) <= limit)) refuse();
    if (length === undefined && !c.req.raw.bodyUsed) await limitStream(c, async () => {});
    if (c.get('body') === undefined) c.set('body', await parse(c));
    return next();
  };
}

async function parse(c: Context): Promise<object> {
  const contentType = c.req.header('Content-Type') ?? '';
  const type = contentType.replace(/;.*/, '').trim().toLowerCase();
  // Without maxKeys: 0, fields after the thousandth would be dropped silently.
  if (type === 'application/x-www-form-urlencoded')
    return parseQueryString(await c.req.text(), '&', '=', { maxKeys: 0 });
  if (/^application\/(.+\+)?json$/.test(type)) return parseJson(await c.req.text());
  if (type !== 'multipart/form-data') return {};
  return c.req.parseBody({ all: true }).catch((cause: unknown) => {
    throw new HTTPException(400, {
      message: 'The request body is not valid multipart/form-data.',
      cause,
    });
  });
}

function parseJson(text: string): object {
  let value: unknown;
  try {
    value = text.trim() ? JSON.parse(text) : {};
  } catch (cause) {
    throw new HTTPException(400, { message: 'The request body is not valid JSON.', cause });
  }
  if (typeof value === 'object' && value !== null) return value;
  throw new HTTPException(400, { message: 'The JSON body must be an object or a list.' });
}
