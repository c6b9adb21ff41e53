import type { Result, Router } from 'hono/router';
import { tryDecode } from 'hono/utils/url';
import { BundleError } from '../../support/bundle-error.js';
import { suggest } from '../../support/suggest.js';
import type { Chain } from '../pipeline/compose.js';
import type { UrlParams } from './build-url.js';
import { PathPattern } from './path-pattern.js';
import type { RouteOptions, RouteResult } from './route-result.js';
import type { RouteConfig } from './route.js';

interface Route {
  name: string;
  pattern: PathPattern;
  methods: readonly string[];
  options: RouteOptions;
  chain: Chain;
}

interface Candidate {
  route: Route;
  params: Record<string, string>;
}

export const ANY_METHOD = '*';

/**
 * Every route is added under this method of the router, so that one match also tells which methods
 * a path allows.
 */
const ALL = 'ALL';

/** An application's routes, by name and behind one of Hono's routers. */
export class RouteTable {
  readonly #router: Router<Route>;
  readonly #byName = new Map<string, Route>();
  readonly #byShape = new Map<string, Route[]>();

  constructor(router: Router<unknown>) {
    this.#router = router as Router<Route>;
  }

  add(config: RouteConfig, chain: Chain): void {
    const { path, options = {} } = config;
    const methods = config.allowed_methods?.map((method) => method.toUpperCase()) ?? [ANY_METHOD];
    const name =
      config.name ?? (methods.includes(ANY_METHOD) ? path : `${path}^${methods.join(':')}`);
    const route = {
      name,
      pattern: new PathPattern(path, options.constraints),
      methods,
      options,
      chain,
    };

    const sameShape = this.#byShape.get(route.pattern.shape) ?? [];
    const rival = sameShape.find(
      (other) => allows(other, ...methods) || allows(route, ...other.methods),
    );
    if (rival) {
      const request = `${methods.join(', ')} ${path}`;
      throw duplicate(
        `The routes "${rival.name}" and "${name}" both answer ${request}. Remove or change one.`,
      );
    }
    if (this.#byName.has(name)) throw duplicate(`Two routes are named "${name}". Rename one.`);

    this.#router.add(ALL, path, route);
    this.#byName.set(name, route);
    this.#byShape.set(route.pattern.shape, [...sameShape, route]);
  }

  /** The first route that fits wins. A GET route answers HEAD, unless another route names HEAD. */
  match(method: string, path: string): RouteResult {
    const matches = candidatesOf(this.#router.match(ALL, path));
    const candidates = matches.filter(({ route, params }) => route.pattern.accepts(params));
    const found = firstAllowing(method, candidates);
    return {
      matched: found !== undefined,
      name: found?.route.name,
      params: found?.params ?? {},
      allowedMethods: methodsOf(candidates.map(({ route }) => route)),
      options: found?.route.options ?? {},
    };
  }

  chainOf(name: string): Chain {
    return this.#named(name).chain;
  }

  pathOf(name: string | null | undefined, params: UrlParams = {}, current?: RouteResult): string {
    const wanted = name ?? current?.name;
    if (wanted === undefined)
      throw new BundleError(
        'ROUTE_UNKNOWN',
        'url() needs a route name here, because no route has matched.',
      );
    const { pattern, options } = this.#named(wanted);
    const fail = (problem: string): Error =>
      new BundleError('ROUTE_PARAM_INVALID', `A URL for the route "${wanted}" ${problem}`);
    const valueOf = (param: string): string | undefined => {
      const value = params[param] === undefined ? current?.params[param] : params[param];
      return value == null ? options.defaults?.[param] : String(value);
    };
    return pattern.fill(valueOf, fail);
  }

  #named(name: string): Route {
    const route = this.#byName.get(name);
    if (!route)
      throw new BundleError(
        'ROUTE_UNKNOWN',
        `No route is named "${name}".${suggest(name, this.#byName.keys())}`,
      );
    return route;
  }
}

function firstAllowing(method: string, candidates: Candidate[]): Candidate | undefined {
  if (method !== 'HEAD') return candidates.find(({ route }) => allows(route, method));
  const explicit = candidates.find(({ route }) => route.methods.includes('HEAD'));
  return explicit ?? firstAllowing('GET', candidates);
}

function allows(route: Route, ...methods: string[]): boolean {
  return (
    route.methods.includes(ANY_METHOD) || methods.some((method) => route.methods.includes(method))
  );
}

function methodsOf(routes: Route[]): readonly string[] {
  const [first] = routes;
  if (first && routes.length === 1) return first.methods;
  const methods = new Set(routes.flatMap((route) => route.methods));
  return methods.has(ANY_METHOD) ? [ANY_METHOD] : [...methods];
}

/** Hono's routers give each param either as its value or as an index into a shared list. */
function candidatesOf([matches, values]: Result<Route>): Candidate[] {
  return matches.map(([route, found]) => {
    const params = { ...route.options.defaults };
    for (const name in found) {
      const value = values ? values[found[name] as number] : (found[name] as string | undefined);
      if (value !== undefined)
        params[name] = value.includes('%') ? tryDecode(value, decodeURIComponent) : value;
    }
    return { route, params };
  });
}

function duplicate(message: string): BundleError {
  return new BundleError('ROUTE_DUPLICATE', message);
}
