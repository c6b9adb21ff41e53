import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { CHECKOUT } from './project.js';

export const MANIFEST = JSON.parse(readFileSync(join(CHECKOUT, 'package.json'), 'utf8'));

export interface EntryPoint {
  /** What a user imports, such as `typeorm-bundle/forms`. */
  specifier: string;
  /** `forms`, or `root` for the package's own name. */
  name: string;
  /** The built declaration file. */
  types: string;
}

export const ENTRY_POINTS: EntryPoint[] = Object.entries<{ import: string }>(MANIFEST.exports)
  .filter(([subpath]) => subpath !== './package.json')
  .map(([subpath, targets]) => ({
    specifier: MANIFEST.name + subpath.slice(1),
    name: subpath.slice(2) || 'root',
    types: join(CHECKOUT, targets.import.replace(/\.js$/, '.d.ts')),
  }));
