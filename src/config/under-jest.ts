// Jest has a module system of its own. Files must go through it, or the tests and the manager
// would each have their own entities, and their own TypeORM.
import { createRequire } from 'node:module';
import { dirname } from 'node:path';
import type * as Sucrase from 'sucrase';
import { importNatively } from '../support/commonjs.cjs';
import { readExactText } from './read-text.js';
import { isTypeScript } from './typescript/module-kind.js';
import { requireDependency } from './typescript/own-file.js';

const ES_MODULE_SYNTAX = /^\s*(import\s*[\w{*'"]|export\s)/m;
const required = new Set<string>();
let lacksHooks: boolean | undefined;

/** Jest's `require` has no hooks. Its variables would also mark the programs that a test starts. */
export function isUnderJest(file: string): boolean {
  return (lacksHooks ??= !('.js' in createRequire(file).extensions));
}

/** The file's namespace, as `import()` would give it. */
export async function importThroughJest(file: string, fresh: boolean): Promise<unknown> {
  const mustRunAgain = fresh && required.has(file);
  const isEsConfig = fresh && !isTypeScript(file) && ES_MODULE_SYNTAX.test(readExactText(file));
  if (mustRunAgain || isEsConfig) return { default: evaluate(file) };
  try {
    const exported: unknown = createRequire(file)(file);
    required.add(file);
    return { default: exported };
  } catch (error) {
    // Jest is running with ES modules turned on.
    if ((error as NodeJS.ErrnoException).code !== 'ERR_REQUIRE_ESM') throw error;
    return importNatively(file);
  }
}

/** Runs a config file that Jest would not compile, or not run twice. Its imports go through Jest. */
function evaluate(file: string): unknown {
  const { transform } = requireDependency('sucrase') as typeof Sucrase;
  const { code } = transform(readExactText(file), {
    transforms: ['typescript', 'imports'],
    disableESTransforms: true,
  });
  const loaded = { exports: {} };
  // Unlike node:vm, this constructor makes the function inside Jest's sandbox.
  const run = new Function('exports', 'require', 'module', '__filename', '__dirname', code);
  run(loaded.exports, createRequire(file), loaded, file, dirname(file));
  return loaded.exports;
}
