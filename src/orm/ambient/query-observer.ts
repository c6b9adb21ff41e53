import type { EntityManager } from 'typeorm';
import { runtimeOf } from './runtime.js';

export interface ObservedQuery {
  sql: string;
  parameters: unknown;
  milliseconds: number;
  error?: unknown;
}

export type QueryListener = (query: ObservedQuery) => void;

/** Reports each statement that `fn` runs through the manager, and none of other work that runs meanwhile. */
export function observeQueries<T>(
  em: EntityManager,
  listener: QueryListener,
  fn: () => Promise<T>,
): Promise<T> {
  const runtime = runtimeOf(em);
  return runtime
    ? runtime.run({ observers: [...(runtime.ambient.observers ?? []), listener] }, fn)
    : fn();
}
