import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { BundleError, messageOf } from '../src/support/bundle-error.js';

/** Writes a file of the project, and the folders on its way. */
export function writeFile(
  root: string,
  { path, text }: { path: string; text: string },
  { overwrite }: { overwrite: boolean },
): void {
  const file = resolve(root, path);
  try {
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, text, { flag: overwrite ? 'w' : 'wx' });
  } catch (cause) {
    const problem = `Cannot write ${path}: ${messageOf(cause)}.`;
    const message = `${problem} Check the path and its permissions.`;
    throw new BundleError('FILE_NOT_WRITTEN', message, { cause });
  }
}
