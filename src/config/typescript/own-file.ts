import { createRequire } from 'node:module';
import { join } from 'node:path';
import { BundleError } from '../../support/bundle-error.js';
import { ownFolder } from '../../support/commonjs.cjs';

/** The path of one of the loader's own modules, which Node must read from the disk. */
export function loaderFile(name: string): string {
  const folder = ownFolder();
  if (folder) return join(folder, 'config/typescript', name);
  throw new BundleError(
    'FILE_NOT_LOADED',
    'A bundled program cannot load TypeScript files. Import your config and entities, and ' +
      'pass them to createContainer(), or leave typeorm-bundle out of the bundle.',
  );
}

/** A package that only some files need. A bundler does not follow this. */
export function requireDependency(name: string): unknown {
  return createRequire(loaderFile('own-file.js'))(name);
}

export function resolveDependency(name: string): string {
  return createRequire(loaderFile('own-file.js')).resolve(name);
}
