import type { Next } from 'hono';
import { HonoBase } from 'hono/hono-base';
import type { Router } from 'hono/router';
import { PatternRouter } from 'hono/router/pattern-router';
import type { Container } from '../container/container.js';
import { isPlainObject } from '../support/plain-object.js';
import {
  DISPATCH_MIDDLEWARE,
  ROUTING_MIDDLEWARE,
  type AppContext,
  type Middleware,
  type MiddlewareFunction,
  type RequestAttributes,
} from './context.js';
import type { ErrorLogger } from './errors/error-log.js';
import { ErrorRecovery } from './errors/error-recovery.js';
import { compose, type Chain, type Step } from './pipeline/compose.js';
import { enclose } from './pipeline/enclose.js';
import { MiddlewareCompiler } from './pipeline/middleware-compiler.js';
import { LOCATION, normalizePrefix, pathBelow } from './pipeline/path.js';
import { PipelineQueue, type PipelineEntry } from './pipeline/pipeline-queue.js';
import { addRequestHelpers } from './request-helpers.js';
import { APPLICATION, scopeOf, setScope, type RequestScope } from './request-scope.js';
import { withQuery, type UrlParams, type UrlQuery } from './routing/build-url.js';
import { dispatchRoute, routeRequest } from './routing/route-middleware.js';
import { RouteTable } from './routing/route-table.js';
import type { RouteConfig } from './routing/route.js';
import { startServer, type ListenOptions, type RunningServer } from './server.js';
import {
  checkPipelineEntry,
  checkRoute,
  pipelineOf,
  routesOf,
  type ApplicationConfig,
} from './settings.js';
import type { TemplateRenderer } from './templates/template-renderer.js';

const BUILT_IN = new Map<string, MiddlewareFunction>([
  [ROUTING_MIDDLEWARE, routeRequest],
  [DISPATCH_MIDDLEWARE, dispatchRoute],
]);

type RouteArguments = [
  path: string,
  middleware: Middleware,
  methods?: readonly string[],
  name?: string,
];

/** @internal */
export interface ApplicationParts {
  container: Container;
  config: ApplicationConfig;
  router: Router<unknown>;
  logger: ErrorLogger;
  serviceNames: string[];
  /** Runs around the whole pipeline. */
  outermost: Step[];
  renderer(): Promise<TemplateRenderer>;
}

/**
 * A middleware pipeline with routes. Get one from `createApplication`. It is middleware itself, so
 * it mounts in another.
 */
export class Application {
  readonly #parts: ApplicationParts;
  /** Makes the context and hands every request to the pipeline; the routes are in `#routes`. */
  readonly #hono = new HonoBase<{ Variables: RequestAttributes }>({ router: new PatternRouter() });
  readonly #compiler: MiddlewareCompiler;
  readonly #queue: PipelineQueue;
  readonly #routes: RouteTable;
  readonly #basePath: string;
  readonly #encodedBasePath: string;
  readonly #injected = { pipeline: new WeakSet<object>(), routes: new WeakSet<object>() };
  #compiled: { chain: Chain; recovery: ErrorRecovery } | undefined;

  /** @internal */
  constructor(parts: ApplicationParts) {
    this.#parts = parts;
    this.#basePath = normalizePrefix(parts.config.http?.base_path ?? '');
    this.#encodedBasePath = encodeURI(this.#basePath);
    this.#routes = new RouteTable(parts.router);
    this.#compiler = new MiddlewareCompiler({
      container: parts.container,
      serviceNames: parts.serviceNames,
      builtIn: BUILT_IN,
      recover: (c, error) => this.compile().recovery.recover(c, error),
    });
    this.#queue = new PipelineQueue(this.#compiler);
    this.#hono.use((c) => this.#answer(c));
    this.#hono.notFound(notFound);
  }

  /** Answers a request. It is bound, so it can be handed to any server that speaks `fetch`. */
  readonly fetch = async (request: Request, env?: object): Promise<Response> =>
    this.#hono.fetch(request, env);

  /**
   * Serves on Node. SIGTERM and SIGINT let running requests finish, and then dispose of the
   * container.
   */
  async listen(options: ListenOptions | number = {}): Promise<RunningServer> {
    this.compile();
    return startServer(
      this.#hono.fetch,
      () => this.#parts.container.dispose(),
      typeof options === 'number' ? { port: options } : options,
    );
  }

  /** Adds middleware to the pipeline: at priority 1, or as the entry says. */
  pipe(middleware: Middleware | PipelineEntry): this;
  pipe(path: string, middleware: Middleware): this;
  pipe(first: Middleware | PipelineEntry, middleware?: Middleware): this {
    if (middleware !== undefined)
      return this.#pipe({ path: first as string, middleware }, 'app.pipe()');
    const entry = isPlainObject(first) && 'middleware' in first ? first : { middleware: first };
    return this.#pipe(entry as PipelineEntry, 'app.pipe()');
  }

  /** Adds a route, by default for every method. */
  route(route: RouteConfig): this;
  route(path: string, middleware: Middleware, methods?: readonly string[], name?: string): this;
  route(...args: [RouteConfig] | RouteArguments): this {
    const route = hasPath(args) ? routeOf(args) : args[0];
    return this.#route(route, `app.route("${route.path}")`);
  }

  get(path: string, middleware: Middleware, name?: string): this {
    return this.route(path, middleware, ['GET'], name);
  }

  post(path: string, middleware: Middleware, name?: string): this {
    return this.route(path, middleware, ['POST'], name);
  }

  put(path: string, middleware: Middleware, name?: string): this {
    return this.route(path, middleware, ['PUT'], name);
  }

  patch(path: string, middleware: Middleware, name?: string): this {
    return this.route(path, middleware, ['PATCH'], name);
  }

  delete(path: string, middleware: Middleware, name?: string): this {
    return this.route(path, middleware, ['DELETE'], name);
  }

  any(path: string, middleware: Middleware, name?: string): this {
    return this.route(path, middleware, undefined, name);
  }

  /**
   * Adds the `middleware_pipeline` of a config, by default the container's. Each config is added
   * once.
   */
  injectPipelineFromConfig(config: ApplicationConfig = this.#parts.config): this {
    if (this.#injected.pipeline.has(config)) return this;
    for (const [entry, where] of pipelineOf(config)) this.#pipe(entry, where);
    this.#injected.pipeline.add(config);
    return this;
  }

  /** Adds the `routes` of a config, by default the container's. Each config is added once. */
  injectRoutesFromConfig(config: ApplicationConfig = this.#parts.config): this {
    if (this.#injected.routes.has(config)) return this;
    for (const [route, where] of routesOf(config)) this.#route(route, where);
    this.#injected.routes.add(config);
    return this;
  }

  /** The path of a route, for use outside a request. Inside one, use `c.var.url`. */
  url(name: string, params?: UrlParams, query?: UrlQuery, fragment?: string): string {
    return withQuery(this.#encodedBasePath, this.#routes.pathOf(name, params), query, fragment);
  }

  /** Runs this application as middleware of another. What it does not answer goes on to `next`. */
  process(c: AppContext, next: Next): Promise<void> {
    const scope = this.#scopeFor(c, scopeOf(c));
    const { chain } = this.compile();
    const atLocation: Chain = (_c, after) => enclose(c, LOCATION, scope.location, chain, after);
    return enclose(c, APPLICATION, { scope, route: undefined }, atLocation, next);
  }

  /** @internal Puts the pipeline in order, so that a mistake in it shows at start. */
  compile(): { chain: Chain; recovery: ErrorRecovery } {
    if (this.#compiled) return this.#compiled;
    const { config, logger, outermost } = this.#parts;
    const recovery = new ErrorRecovery({
      debug: config.debug === true,
      logger,
      middleware: this.#queue.errorSteps(),
      handler: this.#compiler.steps(config.http?.error_handler ?? [], 'http.error_handler'),
    });
    const steps = [...outermost, ...this.#queue.requestSteps()];
    const chain = compose(steps, (c, error) => recovery.recover(c, error));
    this.#compiled = { chain, recovery };
    return this.#compiled;
  }

  async #answer(c: AppContext): Promise<Response> {
    const scope = this.#scopeFor(c, undefined);
    setScope(c, scope);
    LOCATION.write(c, scope.location);
    addRequestHelpers(c);
    await this.compile().chain(c, () => scope.recovery.notFound(c));
    return c.res;
  }

  #scopeFor(c: AppContext, parent: RequestScope | undefined): RequestScope {
    const { container, config, renderer } = this.#parts;
    const { path, prefix } = LOCATION.read(c);
    const base = prefix + this.#encodedBasePath;
    // A proxy may or may not have taken the base path off already.
    const location = { path: pathBelow(this.#basePath, path) ?? path, prefix: base };
    const serverUrl = config.http?.server_url ?? parent?.serverUrl;
    return {
      container,
      routes: this.#routes,
      recovery: this.compile().recovery,
      renderer,
      serverUrl,
      location,
      base,
      parent,
    };
  }

  #pipe(entry: PipelineEntry, where: string): this {
    checkPipelineEntry(entry, where);
    this.#queue.add(entry, where);
    this.#compiled = undefined;
    return this;
  }

  #route(route: RouteConfig, where: string): this {
    checkRoute(route, where);
    this.#routes.add(route, this.#compiler.chain(route.middleware, where));
    return this;
  }
}

function hasPath(args: [RouteConfig] | RouteArguments): args is RouteArguments {
  return typeof args[0] === 'string';
}

function routeOf([path, middleware, methods, name]: RouteArguments): RouteConfig {
  return { path, middleware, allowed_methods: methods, name };
}

async function notFound(c: AppContext): Promise<Response> {
  await scopeOf(c).recovery.notFound(c);
  return c.res;
}
