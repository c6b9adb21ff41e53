import { AsyncLocalStorage } from 'node:async_hooks';
import type { DataSource, EntityManager } from 'typeorm';
import type { Ambient, CachedTables, ManagerContext, Warn } from './types.js';

const NOTHING: Ambient = Object.freeze({});

/** Everything that one data source adds to TypeORM. Nothing in it is shared with another. */
export class Runtime {
  readonly context: ManagerContext;
  readonly warn: Warn;
  /** How long work waits for a connection, or for its turn on one. */
  readonly waitMilliseconds: number;
  hasReplicas = false;
  tableCache?: CachedTables;
  readonly #storage = new AsyncLocalStorage<Ambient>();

  constructor(context: ManagerContext, warn: Warn, waitMilliseconds: number) {
    this.context = context;
    this.warn = warn;
    this.waitMilliseconds = waitMilliseconds;
  }

  get ambient(): Ambient {
    return this.#storage.getStore() ?? NOTHING;
  }

  run<T>(change: Ambient, work: () => T): T {
    // Several times as fast as two spreads.
    return this.#storage.run(Object.assign({}, this.ambient, change), work);
  }

  /** Runs `work` with exactly what was ambient at an earlier time. */
  restore<T>(ambient: Ambient, work: () => T): T {
    return this.#storage.run(ambient, work);
  }

  withoutScope<T>(work: () => T): T {
    return this.ambient.scope ? this.run({ scope: undefined }, work) : work();
  }

  close(): void {
    // Node keeps an enabled store alive, and visits it for every promise in the process.
    this.#storage.disable();
  }
}

/** Undefined for a manager that this package did not create. */
export function runtimeOf(source: EntityManager | DataSource): Runtime | undefined {
  const dataSource = 'dataSource' in source ? source.dataSource : source;
  return (dataSource as { runtime?: Runtime }).runtime;
}
