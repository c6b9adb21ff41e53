import type { EntityManager } from 'typeorm';
import { runtimeOf, type Runtime } from '../ambient/runtime.js';
import type { Ambient } from '../ambient/types.js';

const carriers = new WeakMap<object, Map<Runtime, Carrier>>();

/**
 * Middleware that calls `next` from an event or a queue loses what follows a request, or brings
 * another request's. A carrier remembers it at each step, and puts it back where it is gone.
 */
class Carrier {
  readonly #runtime: Runtime;
  #remembered: Ambient = {};

  constructor(runtime: Runtime) {
    this.#runtime = runtime;
  }

  begin<T>(work: () => T): T {
    return this.#runtime.run({ carrier: this }, () => this.resume(work));
  }

  resume<T>(work: () => T): T {
    const { ambient } = this.#runtime;
    if (ambient.carrier !== this) return this.#runtime.restore(this.#remembered, work);
    this.#remembered = ambient;
    return work();
  }
}

/** From here on, `resumeRequest` can bring back the transaction and route that `em` has now. */
export function carryRequest<T>(em: EntityManager, request: object, work: () => T): T {
  const runtime = runtimeOf(em);
  if (!runtime) return work();
  const own = carriers.get(request) ?? new Map<Runtime, Carrier>();
  const carrier = own.get(runtime) ?? new Carrier(runtime);
  carriers.set(request, own.set(runtime, carrier));
  return carrier.begin(work);
}

/** Runs one step of a request with what belongs to that request, for each of its managers. */
export function resumeRequest<T>(request: object, work: () => T): T {
  let step = work;
  for (const carrier of carriers.get(request)?.values() ?? []) {
    const inner = step;
    step = () => carrier.resume(inner);
  }
  return step();
}
