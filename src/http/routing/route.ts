import type { Middleware } from '../context.js';
import type { RouteOptions } from './route-result.js';

export interface RouteConfig {
  /** In Hono's syntax: `/books/:id{[0-9]+}`, `/archive/:year?`, `/files/*`. */
  path: string;
  middleware: Middleware;
  /** By default the key in a map of routes, else the path. */
  name?: string;
  /** By default every method. */
  allowed_methods?: readonly string[];
  options?: RouteOptions;
}
