import { BundleError } from '../../support/bundle-error.js';
import { DISPATCH_MIDDLEWARE, ROUTING_MIDDLEWARE, type Middleware } from '../context.js';
import type { Step } from './compose.js';
import { servicesIn, type MiddlewareCompiler } from './middleware-compiler.js';

export interface PipelineEntry {
  middleware: Middleware;
  /** Runs only at and below this prefix, as with `path()`. */
  path?: string;
  /** Higher runs first; the default is 1, and ties run in the order written. */
  priority?: number;
  /** Runs only after an error, which it finds in `c.error`. */
  error?: boolean;
}

interface Queued {
  middleware: Middleware;
  priority: number;
  error: boolean;
  steps: Step[];
}

const DEFAULT_PRIORITY = 1;
const CONFIG_PATH = 'middleware_pipeline';

/** An application's middleware, in running order. */
export class PipelineQueue {
  readonly #compiler: MiddlewareCompiler;
  readonly #entries: Queued[] = [];

  constructor(compiler: MiddlewareCompiler) {
    this.#compiler = compiler;
  }

  add(entry: PipelineEntry, where: string): void {
    insert(this.#entries, this.#queued(entry, where));
  }

  /**
   * The steps of a request, with routing and dispatch supplied where the pipeline leaves them out.
   */
  requestSteps(): Step[] {
    const entries = this.#entries.filter((entry) => !entry.error);
    const indexOf = (name: string): number =>
      entries.findIndex((entry) => servicesIn(entry.middleware).includes(name));

    if (indexOf(DISPATCH_MIDDLEWARE) < 0) {
      const routingPriority = entries[indexOf(ROUTING_MIDDLEWARE)]?.priority ?? DEFAULT_PRIORITY;
      const priority = Math.min(DEFAULT_PRIORITY, routingPriority);
      insert(entries, this.#queued({ middleware: DISPATCH_MIDDLEWARE, priority }, CONFIG_PATH));
    }
    if (indexOf(ROUTING_MIDDLEWARE) < 0) {
      const routing = this.#queued({ middleware: ROUTING_MIDDLEWARE }, CONFIG_PATH);
      entries.splice(indexOf(DISPATCH_MIDDLEWARE), 0, routing);
    }
    const names = entries.flatMap((entry) => servicesIn(entry.middleware));
    if (names.indexOf(DISPATCH_MIDDLEWARE) < names.indexOf(ROUTING_MIDDLEWARE)) {
      throw new BundleError(
        'PIPELINE_ORDER',
        'In middleware_pipeline, DISPATCH_MIDDLEWARE runs before ROUTING_MIDDLEWARE, ' +
          'so no route could run. Put routing first, or give it the higher priority.',
      );
    }
    return entries.flatMap((entry) => entry.steps);
  }

  errorSteps(): Step[] {
    return this.#entries.filter((entry) => entry.error).flatMap((entry) => entry.steps);
  }

  #queued(
    { middleware, path, priority = DEFAULT_PRIORITY, error = false }: PipelineEntry,
    where: string,
  ): Queued {
    const placed = path === undefined ? middleware : { path, middleware };
    const steps = this.#compiler.steps(placed, where);
    return { middleware, priority, error, steps };
  }
}

function insert(entries: Queued[], entry: Queued): void {
  const predecessor = entries.findLastIndex((other) => other.priority >= entry.priority);
  entries.splice(predecessor + 1, 0, entry);
}
