import { readFileSync, realpathSync } from 'node:fs';
import { createRequire } from 'node:module';
import { relative } from 'node:path';
import { pathToFileURL } from 'node:url';
import { BundleError, messageOf } from '../support/bundle-error.js';
import { importNatively } from '../support/commonjs.cjs';
import { compiledTwin } from './builds.js';
import { readExactText } from './read-text.js';
import { isCommonJs, isTypeScript, OWN_HOOK } from './typescript/module-kind.js';
import { loaderFile } from './typescript/own-file.js';
import { registerImportHooks } from './typescript/register.js';
import type * as RequireHook from './typescript/require-hook.js';
import { importThroughJest, isUnderJest } from './under-jest.js';

export type ModuleExports = Record<string, unknown>;

/** A quoted path that ends in `.ts` and is no glob. */
const NAMES_TYPESCRIPT = /['"`][^'"`*\n]*\.[cm]?ts['"`]/;
const COMPILED_TO_COMMONJS = /^Object\.defineProperty\(exports, ['"]__esModule['"]/m;
const REQUIRE_STACK = /\nRequire stack:\n- (.*)[^]*/;
const timesImported = new Map<string, number>();

/**
 * Imports one of the user's files: TypeScript or JavaScript, ESM or CommonJS.
 * `fresh` runs the file again if it ran before, for config that reads the environment.
 */
export async function importModule(
  path: string,
  root: string,
  { fresh = false }: { fresh?: boolean } = {},
): Promise<ModuleExports> {
  try {
    const source = realpathSync(path);
    return exportsOf(await load(compiledTwin(source) ?? source, fresh));
  } catch (cause) {
    if (cause instanceof BundleError) throw cause;
    const reason = messageOf(cause).replace(REQUIRE_STACK, ' in $1') + hintFor(cause, path);
    const message = `Cannot load ${relative(root, path)}: ${reason}`;
    throw new BundleError('FILE_NOT_LOADED', message, { cause });
  }
}

/** Lets the code in `file` import TypeScript files. */
export async function enableTypeScript(file: string): Promise<void> {
  if (isCommonJs(file)) (await requireHook()).enableRequire();
  registerImportHooks();
}

async function load(file: string, fresh: boolean): Promise<unknown> {
  if (isUnderJest(file)) return importThroughJest(file, fresh);
  if (fresh) delete createRequire(file).cache[file];

  if (isTypeScript(file) && isCommonJs(file)) {
    const nodeRequire = createRequire(file);
    // Under ts-node and its like, the application's own tool compiles the file.
    const hook = nodeRequire.extensions['.ts'];
    const isAnotherTools = hook !== undefined && !Object.hasOwn(hook, OWN_HOOK);
    if (isAnotherTools) return { default: nodeRequire(file) as unknown };
    const { isRequirable, requireTypeScript } = await requireHook();
    if (isRequirable(file)) return { default: requireTypeScript(file) };
  }
  if (isTypeScript(file)) {
    registerImportHooks();
  } else {
    const text = readExactText(file);
    if (NAMES_TYPESCRIPT.test(text)) await enableTypeScript(file);
    // `import` gives the same exports, but first scans the file for them.
    const isCompiled = isCommonJs(file) && COMPILED_TO_COMMONJS.test(text);
    if (isCompiled) return { default: createRequire(file)(file) as unknown };
  }
  return importNatively(fresh ? freshUrl(file) : pathToFileURL(file).href);
}

/** Loaded by its path, so that a bundler leaves the compiler out. */
async function requireHook(): Promise<typeof RequireHook> {
  const url = pathToFileURL(loaderFile('require-hook.js')).href;
  return exportsOf(await importNatively(url)) as typeof RequireHook;
}

function freshUrl(file: string): string {
  const times = timesImported.get(file) ?? 0;
  timesImported.set(file, times + 1);
  return pathToFileURL(file).href + (times > 0 ? `?load=${times}` : '');
}

/** An ES module compiled to CommonJS arrives as the `default` of its namespace. */
function exportsOf(namespace: unknown): ModuleExports {
  const { default: inner } = namespace as { default?: { __esModule?: boolean } };
  return (inner?.__esModule ? inner : namespace) as ModuleExports;
}

function hintFor(error: unknown, path: string): string {
  const message = messageOf(error);
  if (error instanceof SyntaxError && !isTypeScript(path) && readFileSync(path).includes(0))
    return '. Node does not read UTF-16: save the file as UTF-8.';
  if (/^Cannot find (module|package) '[^./]/.test(message))
    return '. Install it, or if it is an alias, list it under "paths" in tsconfig.json.';
  if (message.includes('does not provide an export named'))
    return '. If it is a type, write `import type` or `export type`.';
  if (/before initialization|Class extends value undefined/.test(message))
    return '. Two files import each other and one uses the other while loading.';
  return '';
}
