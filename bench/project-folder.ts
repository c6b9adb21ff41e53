import { mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { CHECKOUT } from './support.js';

/**
 * Lends a temporary ES module project with these files, in which TypeORM and this checkout are
 * installed.
 */
export async function withProjectFolder<T>(
  files: Record<string, string>,
  work: (root: string) => T | Promise<T>,
): Promise<T> {
  const root = mkdtempSync(join(tmpdir(), 'typeorm-bundle-bench-'));
  try {
    for (const [path, text] of Object.entries({
      'package.json': '{ "type": "module" }',
      ...files,
    })) {
      mkdirSync(dirname(join(root, path)), { recursive: true });
      writeFileSync(join(root, path), text);
    }
    mkdirSync(join(root, 'node_modules'));
    symlinkSync(
      join(CHECKOUT, 'node_modules/typeorm'),
      join(root, 'node_modules/typeorm'),
      'junction',
    );
    symlinkSync(CHECKOUT, join(root, 'node_modules/typeorm-bundle'), 'junction');
    return await work(root);
  } finally {
    rmSync(root, { recursive: true, force: true });
  }
}
