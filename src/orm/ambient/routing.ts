import type { EntityManager } from 'typeorm';
import { runtimeOf } from './runtime.js';
import type { AmbientRoute } from './types.js';

export interface RouteOptions {
  /** Reads from the primary from the start, as after a write. */
  primary?: boolean;
  /** Called before the first write. */
  onWrite?: () => void;
}

class Route implements AmbientRoute {
  primary: boolean;
  #onWrite?: () => void;
  readonly #outer?: AmbientRoute;

  constructor(options: RouteOptions, outer?: AmbientRoute) {
    this.primary = Boolean(options.primary || outer?.primary);
    this.#onWrite = options.onWrite;
    this.#outer = outer;
  }

  noteWrite(): void {
    this.primary = true;
    this.#onWrite?.();
    this.#onWrite = undefined;
    this.#outer?.noteWrite();
  }
}

export function hasReplicas(em: EntityManager): boolean {
  return runtimeOf(em)?.hasReplicas ?? false;
}

/** Inside `fn`, reads see the latest data: they go to the primary and skip the result cache. */
export function onPrimary<T>(em: EntityManager, fn: () => Promise<T>): Promise<T> {
  const runtime = runtimeOf(em);
  const couldBeStale = runtime?.hasReplicas || em.dataSource.queryResultCache;
  return runtime && couldBeStale ? runtime.run({ fresh: true }, fn) : fn();
}

/** Inside `fn`, reads use the replicas until the first write, and the primary from then on. */
export function withReadYourWrites<T>(
  em: EntityManager,
  fn: () => Promise<T>,
  options: RouteOptions = {},
): Promise<T> {
  const runtime = runtimeOf(em);
  return runtime?.hasReplicas
    ? runtime.run({ route: new Route(options, runtime.ambient.route) }, fn)
    : fn();
}
