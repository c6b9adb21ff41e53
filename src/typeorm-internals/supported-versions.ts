// It imports nothing of TypeORM, so that it can speak for a version that the rest fails to load.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { BundleError } from '../support/bundle-error.js';
import { ownFolder } from '../support/commonjs.cjs';
import { explainMissingPeer } from '../support/optional-peer.js';

const OLDEST_PATCH_OF_0_3 = 20;
let isChecked = false;

/** We extend classes that TypeORM does not document, so an untested version could lose writes. */
export function requireSupportedTypeorm(): void {
  const version = isChecked ? undefined : installedVersion();
  if (version !== undefined && !isSupported(version))
    throw new BundleError(
      'TYPEORM_UNSUPPORTED',
      `TypeORM ${version} is installed, and typeorm-bundle works with 0.3.20 or a later 0.3, ` +
        'and with 1.1. Run: npm install typeorm@0.3, or npm install typeorm@1.1',
    );
  isChecked = true;
}

function isSupported(version: string): boolean {
  const [major, minor, patch = 0] = version.split(/\D/).map(Number);
  return (
    (major === 1 && minor === 1) || (major === 0 && minor === 3 && patch >= OLDEST_PATCH_OF_0_3)
  );
}

/** A bundle has no package.json to ask. */
function installedVersion(): string | undefined {
  const folder = ownFolder();
  if (folder === undefined) return undefined;
  try {
    const entry = createRequire(join(folder, 'index.js')).resolve('typeorm');
    const manifest = readFileSync(join(dirname(entry), 'package.json'), 'utf8');
    return (JSON.parse(manifest) as { version: string }).version;
  } catch (error) {
    return explainMissingPeer('typeorm', 'typeorm-bundle')(error);
  }
}
