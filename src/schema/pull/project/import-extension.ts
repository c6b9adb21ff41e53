import { existsSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { readText } from '../../../config/read-text.js';

/**
 * ES modules need `.js`. CommonJS does without, and ts-node and Jest would not find the file with
 * it.
 */
export function importExtensionOf(folder: string, root: string): string {
  for (
    let current = resolve(root, folder);
    current !== dirname(current);
    current = dirname(current)
  ) {
    const manifest = join(current, 'package.json');
    if (existsSync(manifest)) return /"type"\s*:\s*"module"/.test(readText(manifest)) ? '.js' : '';
  }
  return '.js';
}
