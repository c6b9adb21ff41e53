import type { ServiceLocator } from '../../container/container.js';
import { BundleError } from '../../support/bundle-error.js';
import { suggest } from '../../support/suggest.js';
import { isClass, kindOf } from '../../support/value-kind.js';
import type {
  Middleware,
  MiddlewareFunction,
  MiddlewareObject,
  PathMiddleware,
  RequestHandler,
} from '../context.js';
import { compose, type Chain, type Recover, type Step } from './compose.js';
import { underPrefix } from './path.js';

export interface CompilerOptions {
  container: ServiceLocator;
  /** Names that the application answers itself. */
  builtIn: ReadonlyMap<string, MiddlewareFunction>;
  /** Registered services, for suggestions. */
  serviceNames: string[];
  recover: Recover;
}

/**
 * Turns every way of writing middleware into steps. Mistakes fail here, at start; services are
 * built on first use.
 */
export class MiddlewareCompiler {
  readonly #options: CompilerOptions;

  constructor(options: CompilerOptions) {
    this.#options = options;
  }

  chain(middleware: Middleware, where: string): Chain {
    return compose(this.steps(middleware, where), this.#options.recover);
  }

  steps(middleware: Middleware, where: string): Step[] {
    if (isList(middleware))
      return middleware.flatMap((item, index) => this.steps(item, `${where}[${index}]`));
    if (typeof middleware === 'string')
      return [{ label: `"${middleware}"`, run: this.#service(middleware, where) }];
    return [{ label: `at ${where}`, run: this.#callable(middleware, where) }];
  }

  #callable(middleware: unknown, where: string): MiddlewareFunction {
    if (typeof middleware === 'function')
      return checkedFunction(middleware as MiddlewareFunction, where);
    const object = Object(middleware) as MiddlewareObject & RequestHandler & PathMiddleware;
    if (typeof object.process === 'function') return (c, next) => object.process(c, next);
    if (typeof object.handle === 'function') return (c) => object.handle(c);
    if (typeof object.path === 'string' && 'middleware' in object) {
      return underPrefix(object.path, this.chain(object.middleware, where));
    }
    if (isList(middleware)) return this.chain(middleware, where);
    throw invalid(
      where,
      `is ${kindOf(middleware)}. Give a function (c, next), ` +
        'an object with process() or handle(), a service name or a list.',
    );
  }

  #service(name: string, where: string): MiddlewareFunction {
    const { container, builtIn, serviceNames } = this.#options;
    const ownStep = builtIn.get(name);
    if (ownStep) return ownStep;
    if (!container.has(name)) {
      throw invalid(
        where,
        `names the service "${name}", which is not registered under dependencies.` +
          suggest(name, serviceNames),
      );
    }
    // Asked for on every request, because a service that is not shared must be built afresh.
    let latest: { service: unknown; run: MiddlewareFunction } | undefined;
    return async (c, next) => {
      const service: unknown = await container.get(name);
      if (!latest || latest.service !== service)
        latest = { service, run: this.#callable(service, `the service "${name}"`) };
      return latest.run(c, next);
    };
  }
}

/** The service names in `middleware`, at any depth and in running order. */
export function servicesIn(middleware: Middleware): string[] {
  if (isList(middleware)) return middleware.flatMap(servicesIn);
  if (typeof middleware === 'object' && 'path' in middleware)
    return servicesIn(middleware.middleware);
  return typeof middleware === 'string' ? [middleware] : [];
}

function isList(middleware: unknown): middleware is readonly Middleware[] {
  return Array.isArray(middleware);
}

function checkedFunction(middleware: MiddlewareFunction, where: string): MiddlewareFunction {
  if (isClass(middleware)) {
    throw invalid(
      where,
      `is ${kindOf(middleware)}. ` +
        'Give an instance, or register it as a service and give that name.',
    );
  }
  if (middleware.length > 2) {
    throw invalid(
      where,
      'takes more than two arguments. ' +
        'Middleware is (c, next); error middleware finds the error in c.error.',
    );
  }
  return middleware;
}

function invalid(where: string, problem: string): BundleError {
  return new BundleError('MIDDLEWARE_INVALID', `The middleware at ${where} ${problem}`);
}
