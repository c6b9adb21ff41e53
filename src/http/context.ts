import type { Context, Next } from 'hono';
import type { ContentfulStatusCode } from 'hono/utils/http-status';
import type { RouteResult } from './routing/route-result.js';
import type { UrlParams, UrlQuery } from './routing/build-url.js';

/**
 * What `c.get`, `c.set` and `c.var` hold. Add your own:
 * `declare module 'typeorm-bundle/http' { interface RequestAttributes { user: User } }`
 */
export interface RequestAttributes {
  /** The outcome of routing; undefined before that step. */
  route: RouteResult | undefined;
  /** The part of the path that `path()` and mounting hide from `c.req.path`. */
  pathPrefix: string;
  /**
   * The path of a route, by default the current one. Params left out are taken from the current
   * route.
   */
  url(name?: string | null, params?: UrlParams, query?: UrlQuery, fragment?: string): string;
  /** The absolute URL of a path, by default of this request. */
  serverUrl(path?: string): string;
  /**
   * Renders a template as an HTML response. The param `layout` replaces the default layout, or with
   * `false` turns it off.
   */
  render(
    template: string,
    params?: Record<string, unknown>,
    status?: ContentfulStatusCode,
  ): Promise<Response>;
  /** Set by `bodyParser()`. */
  body: Record<string, unknown>;
  /** Set by `csrf()`. */
  csrfToken(): string;
}

export type AppContext = Context<{ Variables: RequestAttributes }>;

export type MiddlewareResult = Response | void | Promise<Response | void>;

/** Hono's middleware and handlers are such functions. */
export type MiddlewareFunction = (c: AppContext, next: Next) => MiddlewareResult;

export interface MiddlewareObject {
  process(c: AppContext, next: Next): MiddlewareResult;
}

export interface RequestHandler {
  handle(c: AppContext): Response | Promise<Response>;
}

/** What `path()` returns. */
export interface PathMiddleware {
  readonly path: string;
  readonly middleware: Middleware;
}

/** A string is the name of a service, which is built when a request first reaches it. */
export type Middleware =
  | MiddlewareFunction
  | MiddlewareObject
  | RequestHandler
  | PathMiddleware
  | string
  | readonly Middleware[];

/** In a pipeline, the step that matches the request to a route and sets `c.var.route`. */
export const ROUTING_MIDDLEWARE = 'application.routing';

/** In a pipeline, the step that runs the matched route. */
export const DISPATCH_MIDDLEWARE = 'application.dispatch';
