import type { Runtime } from '../ambient/runtime.js';
import type { Callback } from './ledger.js';

/**
 * Runs `afterCommit` callbacks in order. A failure is logged: the data is stored, and the caller
 * must not think otherwise.
 */
export async function runCallbacks(runtime: Runtime, callbacks: Callback[]): Promise<void> {
  for (const callback of callbacks) {
    try {
      await runtime.run({ scope: undefined, fresh: true }, callback);
    } catch (error) {
      runtime.warn('An afterCommit callback failed', error);
    }
  }
}
