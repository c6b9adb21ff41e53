import type { Router } from 'hono/router';
import * as z from 'zod';
import { BundleError } from '../support/bundle-error.js';
import { isPlainObject } from '../support/plain-object.js';
import { suggest } from '../support/suggest.js';
import type { Middleware } from './context.js';
import type { ErrorLogger } from './errors/error-log.js';
import type { PipelineEntry } from './pipeline/pipeline-queue.js';
import type { RouteConfig } from './routing/route.js';

export interface TemplatesConfig {
  /** Folders by namespace, or folders for names without one. Of several folders, the last wins. */
  paths?: string | string[] | Record<string, string | string[]>;
  /** Files by template name; these win over `paths`. */
  map?: Record<string, string>;
  /** By default `eta`. */
  extension?: string;
  layout?: string | false;
  default_params?: Record<string, unknown>;
}

export interface HttpConfig {
  /** Starts every generated URL, and is hidden from requests that carry it. */
  base_path?: string;
  /** The public origin, for `serverUrl()`. By default that of the request. */
  server_url?: string;
  /** A new instance of one of Hono's routers, or the name of such a service. */
  router?: Router<unknown> | string;
  /** Replaces the error pages, also in debug. It finds the error in `c.error`. */
  error_handler?: Middleware;
  /**
   * Where failed requests are logged: a pino logger, or the name of such a service. By default the
   * console.
   */
  logger?: ErrorLogger | string;
  /** False turns the toolbar off in debug. */
  toolbar?: boolean;
  /** True leaves `injectPipelineFromConfig()` and `injectRoutesFromConfig()` to your code. */
  programmatic_pipeline?: boolean;
}

/** The keys of the config that the application reads. */
export interface ApplicationConfig {
  debug?: boolean;
  http?: HttpConfig;
  middleware_pipeline?: PipelineEntry[] | Record<string, PipelineEntry>;
  routes?: RouteConfig[] | Record<string, RouteConfig>;
  templates?: TemplatesConfig;
}

/** An entry of the config, with its config path. */
export type Located<T> = [entry: T, where: string];

const middleware = z.custom<Middleware>(
  (value) => value != null,
  'Required: a function, an object, a service name or a list',
);
const folders = z.union([z.string(), z.array(z.string())]);
const serviceWith = (method: string): z.ZodType =>
  z.custom(
    (value) => typeof value === 'string' || typeof Object(value)[method] === 'function',
    `Give a service name or an object with ${method}()`,
  );

const pipelineEntry = z.strictObject({
  middleware,
  path: z.string().optional(),
  priority: z.number().optional(),
  error: z.boolean().optional(),
});

const route = z.strictObject({
  path: z.string(),
  middleware,
  name: z.string().min(1).optional(),
  allowed_methods: z
    .array(z.string().regex(/^([a-z-]+|\*)$/i, 'Give one HTTP method, such as GET'))
    .min(1)
    .optional(),
  options: z
    .looseObject({
      constraints: z.record(z.string(), z.union([z.string(), z.instanceof(RegExp)])).optional(),
      defaults: z.record(z.string(), z.string()).optional(),
    })
    .optional(),
});

const http = z.strictObject({
  base_path: z.string().optional(),
  server_url: z.url({ protocol: /^https?$/ }).optional(),
  router: serviceWith('match').optional(),
  error_handler: middleware.optional(),
  logger: serviceWith('error').optional(),
  toolbar: z.boolean().optional(),
  programmatic_pipeline: z.boolean().optional(),
});

const templates = z.strictObject({
  paths: z.union([folders, z.record(z.string(), folders)]).optional(),
  map: z.record(z.string(), z.string()).optional(),
  extension: z.string().optional(),
  layout: z.union([z.string(), z.literal(false)]).optional(),
  default_params: z.record(z.string(), z.unknown()).optional(),
});

export function checkSettings(config: ApplicationConfig): void {
  // The text "false" from an environment variable must not publish stack traces.
  check(z.boolean().optional(), config.debug, 'debug');
  check(http, config.http ?? {}, 'http');
  check(templates, config.templates ?? {}, 'templates');
}

export function checkPipelineEntry(entry: PipelineEntry, where: string): void {
  check(pipelineEntry, entry, where);
}

export function checkRoute(entry: RouteConfig, where: string): void {
  check(route, entry, where);
}

export function pipelineOf({
  middleware_pipeline: pipeline,
}: ApplicationConfig): Located<PipelineEntry>[] {
  const retired = ['pre_routing', 'post_routing'].find(
    (key) => isPlainObject(pipeline) && key in pipeline,
  );
  if (retired) {
    throw invalid(
      `middleware_pipeline.${retired}`,
      `There is one queue, ordered by priority. Write instead:
  middleware_pipeline: {
    before: { middleware: [/* what was in pre_routing */], priority: 100 },
    routing: { middleware: [ROUTING_MIDDLEWARE, DISPATCH_MIDDLEWARE], priority: 1 },
    after: { middleware: [/* what was in post_routing */], priority: -100 },
  }`,
    );
  }
  return entriesOf(pipeline, 'middleware_pipeline');
}

export function routesOf({ routes }: ApplicationConfig): Located<RouteConfig>[] {
  const names = isPlainObject(routes) ? Object.keys(routes) : [];
  return entriesOf(routes, 'routes').map(([entry, where], index) => [
    isPlainObject(entry) ? { name: names[index], ...entry } : entry,
    where,
  ]);
}

function entriesOf<T>(section: T[] | Record<string, T> | undefined, where: string): Located<T>[] {
  if (section == null) return [];
  if (Array.isArray(section)) return section.map((entry, index) => [entry, `${where}[${index}]`]);
  if (!isPlainObject(section)) throw invalid(where, 'Give a list or a map of entries.');
  return Object.entries(section).map(([key, entry]) => [entry, `${where}.${key}`]);
}

function check(schema: z.ZodType, value: unknown, where: string): void {
  const issues = schema.safeParse(value).error?.issues ?? [];
  const unknown = issues.find((issue) => issue.code === 'unrecognized_keys')?.keys[0];
  if (unknown) {
    const known = schema instanceof z.ZodObject ? Object.keys(schema.shape) : [];
    throw invalid(`${where}.${unknown}`, `Unknown key.${suggest(unknown, known)}`);
  }
  if (issues[0]) throw invalid([where, ...issues[0].path].join('.'), `${issues[0].message}.`);
}

function invalid(where: string, problem: string): BundleError {
  return new BundleError('CONFIG_INVALID', `${where}: ${problem}`);
}
