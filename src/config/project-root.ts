import { AsyncLocalStorage } from 'node:async_hooks';
import { resolve } from 'node:path';

const loading = new AsyncLocalStorage<string>();
let previousLoad: Promise<unknown> = Promise.resolve();

/** Where relative paths start: `root`, the project being loaded, or the working directory. */
export function projectRoot(root?: string): string {
  return resolve(root ?? loading.getStore() ?? '.');
}

export function isLoadingProject(): boolean {
  return loading.getStore() !== undefined;
}

/** Runs `load` with `root` as the default root. Projects share `process.env`, so they queue. */
export function loadProject<T>(root: string, load: () => Promise<T>): Promise<T> {
  if (isLoadingProject()) return loading.run(root, load);
  // An enabled AsyncLocalStorage slows every promise in the process.
  const result = previousLoad.then(() => loading.run(root, load)).finally(() => loading.disable());
  previousLoad = result.catch(() => undefined);
  return result;
}
