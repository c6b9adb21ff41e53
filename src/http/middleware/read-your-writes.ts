import type { MiddlewareHandler } from 'hono';
import type { EntityManager } from 'typeorm';
import { PrimaryCookie, type ReadYourWritesOptions } from '../../orm/requests/primary-cookie.js';

/**
 * After a write, the rest of the request reads from the primary, and so do this browser's requests
 * of the next seconds: the page behind a redirect shows what was saved. Without replicas it does
 * nothing.
 */
export function readYourWrites(
  em: EntityManager,
  options: ReadYourWritesOptions = {},
): MiddlewareHandler {
  const cookie = new PrimaryCookie(em, options);
  if (!cookie.needed) return (_c, next) => next();
  return async (c, next) => {
    let wrote = false;
    await cookie.run(c.req.header('Cookie'), () => (wrote = true), next);
    if (wrote) c.header('Set-Cookie', cookie.header(), { append: true });
  };
}
