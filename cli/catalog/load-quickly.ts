import { createRequire } from 'node:module';
import type { CommandSpec } from '../command.js';

/** For the commands that every deploy waits for: `require` reads modules faster than `import`. */
export async function loadQuickly(path: string): ReturnType<CommandSpec['load']> {
  // On Node 20, a required ES module cannot import from the archives of Yarn's Plug'n'Play.
  const canRequire = process.features.require_module && !process.versions.pnp;
  return canRequire ? createRequire(import.meta.url)(path) : import(path);
}
