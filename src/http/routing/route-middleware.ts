import type { Next } from 'hono';
import { HTTPException } from 'hono/http-exception';
import { BundleError } from '../../support/bundle-error.js';
import type { AppContext, MiddlewareResult } from '../context.js';
import { scopeOf } from '../request-scope.js';
import type { RouteResult } from './route-result.js';

export function routeRequest(c: AppContext, next: Next): Promise<void> {
  const scope = scopeOf(c);
  c.set('route', scope.routes.match(c.req.method, c.req.path));
  // Routing may itself sit under a path(); URLs must then lead back there.
  scope.base = c.get('pathPrefix');
  return next();
}

export function dispatchRoute(c: AppContext, next: Next): MiddlewareResult {
  const route = c.get('route');
  if (!route)
    throw new BundleError(
      'PIPELINE_ORDER',
      'DISPATCH_MIDDLEWARE ran without ROUTING_MIDDLEWARE before it.',
    );
  if (route.name !== undefined) return scopeOf(c).routes.chainOf(route.name)(c, next);
  if (route.allowedMethods.length === 0) return next();

  c.header('Allow', allowHeader(route));
  if (c.req.method === 'OPTIONS') return c.body(null, 204);
  throw new HTTPException(405);
}

function allowHeader({ allowedMethods }: RouteResult): string {
  const implicit = allowedMethods.includes('GET') ? ['HEAD', 'OPTIONS'] : ['OPTIONS'];
  return [...new Set([...allowedMethods, ...implicit])].join(', ');
}
