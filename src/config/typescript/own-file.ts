import { join } from 'node:path';
import { ownFolder } from '../../support/commonjs.cjs';
import { BundleError } from '../../support/bundle-error.js';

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
