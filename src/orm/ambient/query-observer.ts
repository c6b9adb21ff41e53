import type { EntityManager } from 'typeorm';
import { runtimeOf } from './runtime.js';
import type { ObservedQuery, QueryListener } from './types.js';

export type { ObservedQuery };

/** Reports each statement that `fn` runs through the manager, and none of other work meanwhile. */
export function observeQueries<T>(
  em: EntityManager,
  listener: QueryListener,
  fn: () => Promise<T>,
): Promise<T> {
  const runtime = runtimeOf(em);
  if (!runtime) return fn();
  const outer = runtime.ambient.observers ?? [];
  return runtime.run({ observers: [...outer, listener] }, fn);
}
