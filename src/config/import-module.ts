import { readFileSync, realpathSync } from 'node:fs';
import { createRequire } from 'node:module';
import { relative } from 'node:path';
import { pathToFileURL } from 'node:url';
import { BundleError, messageOf } from '../support/bundle-error.js';
import { readExactText } from './read-text.js';
import { enableTypeScript } from './typescript/enable.js';

export type ModuleExports = Record<string, unknown>;

const TYPESCRIPT = /\.[cm]?ts$/;
const IMPORTS_TYPESCRIPT = /\.[cm]?ts['"`]/;
const nodeRequire = createRequire(process.execPath);
const timesImported = new Map<string, number>();

/**
 * Imports one of the user's files: TypeScript or JavaScript, ESM or CommonJS.
 * `fresh` runs the file again if it ran before, for config that reads the environment.
 */
export async function importModule(
  path: string,
  root: string,
  options: { fresh?: boolean } = {},
): Promise<ModuleExports> {
  try {
    return exportsOf(await load(realpathSync(path), options.fresh ?? false));
  } catch (error) {
    if (error instanceof BundleError) throw error;
    throw new BundleError(
      'FILE_NOT_LOADED',
      `Cannot load ${relative(root, path)}: ${messageOf(error)}${hintFor(error, path)}`,
      { cause: error },
    );
  }
}

async function load(path: string, fresh: boolean): Promise<unknown> {
  if (fresh) delete nodeRequire.cache[path];
  if (TYPESCRIPT.test(path) && applicationRequiresTypeScript())
    return { default: nodeRequire(path) as unknown };
  if (TYPESCRIPT.test(path) || IMPORTS_TYPESCRIPT.test(readExactText(path)))
    await enableTypeScript();

  const url = pathToFileURL(path);
  if (fresh) {
    const times = timesImported.get(path) ?? 0;
    timesImported.set(path, times + 1);
    if (times > 0) url.search = `load=${times}`;
  }
  return import(url.href);
}

/** Under ts-node and its like, the application's own `require` must give the same classes as we load. */
function applicationRequiresTypeScript(): boolean {
  return '.ts' in nodeRequire.extensions && TYPESCRIPT.test(nodeRequire.main?.filename ?? '');
}

/** An ES module compiled to CommonJS arrives as the `default` of its namespace. */
function exportsOf(namespace: unknown): ModuleExports {
  const { default: inner } = namespace as { default?: { __esModule?: boolean } };
  return (inner?.__esModule ? inner : namespace) as ModuleExports;
}

function hintFor(error: unknown, path: string): string {
  const message = messageOf(error);
  if (error instanceof SyntaxError && !TYPESCRIPT.test(path) && readFileSync(path).includes(0))
    return '. Node does not read UTF-16: save the file as UTF-8.';
  if (message.includes('does not provide an export named'))
    return '. If it is a type, write `import type` or `export type`.';
  if (message.includes('before initialization'))
    return '. Two files import each other and one uses the other while loading.';
  return '';
}
