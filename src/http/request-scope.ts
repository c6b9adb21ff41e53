import type { Context } from 'hono';
import type { ServiceLocator } from '../container/container.js';
import type { AppContext } from './context.js';
import type { Aspect } from './pipeline/enclose.js';
import type { Location } from './pipeline/path.js';
import type { RouteResult } from './routing/route-result.js';
import type { RouteTable } from './routing/route-table.js';
import type { TemplateRenderer } from './templates/template-renderer.js';

/**
 * The application that a request is in right now. It changes where one application is mounted in
 * another.
 */
export interface RequestScope {
  readonly container: ServiceLocator;
  readonly routes: RouteTable;
  readonly serverUrl: string | undefined;
  /** The request's path and hidden prefix as this application received them. */
  readonly location: Location;
  /** What generated URLs start with. */
  base: string;
  renderer(): Promise<TemplateRenderer>;
  readonly recovery: Recovery;
  readonly parent: RequestScope | undefined;
}

/** Gives a response to a request that failed, or that nothing answered. */
export interface Recovery {
  recover(c: AppContext, thrown: unknown): Promise<void>;
  notFound(c: AppContext): Promise<void>;
}

const SCOPE = Symbol('request scope');

/** Undefined in a plain Hono application. */
export function tryScopeOf(c: Context): RequestScope | undefined {
  return c.get(SCOPE) as RequestScope | undefined;
}

export function scopeOf(c: Context): RequestScope {
  return c.get(SCOPE) as RequestScope;
}

export function setScope(c: Context, scope: RequestScope | undefined): void {
  c.set(SCOPE, scope);
}

export const APPLICATION: Aspect<{
  scope: RequestScope | undefined;
  route: RouteResult | undefined;
}> = {
  read: (c) => ({ scope: tryScopeOf(c), route: c.get('route') }),
  write(c, { scope, route }) {
    setScope(c, scope);
    c.set('route', route);
  },
};
