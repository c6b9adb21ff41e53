import { BundleError } from '../../support/bundle-error.js';
import type { Middleware, PathMiddleware } from '../context.js';
import type { Chain } from './compose.js';
import { enclose, type Aspect } from './enclose.js';

/** Runs `middleware` only at and below `prefix`, and hides the prefix from its `c.req.path`. */
export function path(prefix: string, middleware: Middleware): PathMiddleware {
  return { path: prefix, middleware };
}

export interface Location {
  path: string;
  prefix: string;
}

export const LOCATION: Aspect<Location> = {
  read: (c) => ({ path: c.req.path, prefix: c.get('pathPrefix') ?? '' }),
  write(c, location) {
    c.req.path = location.path;
    c.set('pathPrefix', location.prefix);
  },
};

/** With a leading slash and no trailing one; the root is the empty string. */
export function normalizePrefix(prefix: string): string {
  if (/[*?#]|\/:/.test(prefix)) {
    throw new BundleError(
      'MIDDLEWARE_PATH_INVALID',
      `The path "${prefix}" is not a plain prefix. ` +
        `Write "/api" to cover /api and everything below it; patterns belong in routes.`,
    );
  }
  const trimmed = prefix.replace(/^\/+|\/+$/g, '');
  return trimmed && `/${trimmed}`;
}

/** The rest of `path`, if it starts with the whole segments of `prefix`. */
export function pathBelow(prefix: string, path: string): string | undefined {
  if (!path.startsWith(prefix)) return undefined;
  if (path.length === prefix.length) return '/';
  return path[prefix.length] === '/' ? path.slice(prefix.length) : undefined;
}

export function underPrefix(writtenPrefix: string, inner: Chain): Chain {
  const prefix = normalizePrefix(writtenPrefix);
  const encoded = encodeURI(prefix);
  return (c, next) => {
    const rest = pathBelow(prefix, c.req.path);
    if (rest === undefined) return next();
    const location = { path: rest, prefix: c.get('pathPrefix') + encoded };
    return enclose(c, LOCATION, location, inner, next);
  };
}
