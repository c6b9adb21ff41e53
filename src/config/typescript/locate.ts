import { realpathSync, statSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { dirname, resolve } from 'node:path';
import { settingsFor } from './tsconfig.js';

const ENDINGS = ['', '.ts', '.js', '.json', '/index.ts', '/index.js'];

/** The project file that an import in a TypeScript file means, or undefined for a package. */
export function locate(specifier: string, importer: string): string | undefined {
  if (isBuiltin(specifier) || /^(file|data):/.test(specifier)) return undefined;
  const targets = /^\.\.?(\/|$)/.test(specifier)
    ? [resolve(dirname(importer), specifier)]
    : settingsFor(importer).aliasTargets(specifier);
  const file = targets.flatMap(spellingsOf).find(isFile);
  return file && realpathSync(file);
}

function spellingsOf(target: string): string[] {
  return [target.replace(/\.([cm]?)js$/, '.$1ts'), ...ENDINGS.map((ending) => target + ending)];
}

function isFile(path: string): boolean {
  try {
    return statSync(path, { throwIfNoEntry: false })?.isFile() ?? false;
  } catch {
    // A file stands where the path needs a folder.
    return false;
  }
}
