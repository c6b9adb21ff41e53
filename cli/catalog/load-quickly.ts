import { createRequire } from 'node:module';
import type { CommandSpec } from '../command.js';

/** For the commands that every deploy waits for: `require` reads modules faster than `import`. */
export async function loadQuickly(path: string): ReturnType<CommandSpec['load']> {
  return process.features.require_module ? createRequire(import.meta.url)(path) : import(path);
}
