import { AsyncLocalStorage } from 'node:async_hooks';
import { BundleError } from '../support/bundle-error.js';

/** One service being created. */
export interface Creation {
  name: string;
  /** The names that led here, this one last. */
  chain: string[];
  waitsFor: Set<Creation>;
  finished: boolean;
}

/** Knows which unfinished service waits for which, so that a cycle is an error and not a hang. */
export class Creations {
  readonly #current = new AsyncLocalStorage<Creation>();
  #running = 0;

  /** The chain of services whose factories are asking for `name`. */
  chainTo(name: string): string[] {
    return [...(this.#asking()?.chain ?? []), name];
  }

  start<T>(name: string, create: () => Promise<T>): { creation: Creation; result: Promise<T> } {
    const chain = this.chainTo(name);
    if (chain.indexOf(name) < chain.length - 1) throw cycleError(chain);
    const creation: Creation = { name, chain, waitsFor: new Set(), finished: false };
    this.#asking()?.waitsFor.add(creation);
    this.#running++;
    // Deferred, so that the caller has recorded the creation before its factory asks for anything.
    const result = this.#current
      .run(creation, () => Promise.resolve().then(create))
      .finally(() => {
        creation.finished = true;
        // An enabled AsyncLocalStorage slows every promise in the process.
        if (--this.#running === 0) this.#current.disable();
      });
    return { creation, result };
  }

  /** Records that the asking factory waits for `creation`, which another lookup started. */
  join(creation: Creation): void {
    const asking = this.#asking();
    if (!asking) return;
    const wayBack = pathBetween(creation, asking, new Set());
    if (wayBack) throw cycleError([...wayBack, creation.name]);
    asking.waitsFor.add(creation);
  }

  #asking(): Creation | undefined {
    const creation = this.#current.getStore();
    return creation?.finished ? undefined : creation;
  }
}

function pathBetween(from: Creation, to: Creation, visited: Set<Creation>): string[] | undefined {
  if (from === to) return [to.name];
  if (from.finished || visited.has(from)) return undefined;
  visited.add(from);
  for (const next of from.waitsFor) {
    const rest = pathBetween(next, to, visited);
    if (rest) return [from.name, ...rest];
  }
  return undefined;
}

function cycleError(chain: string[]): BundleError {
  const remedy = 'Let one of them fetch the other when it is used, not when it is created.';
  return new BundleError(
    'SERVICE_CYCLE',
    `Services depend on each other: ${chain.join(' -> ')}. ${remedy}`,
  );
}
