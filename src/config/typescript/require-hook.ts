import { createRequire, Module } from 'node:module';
import { RUNTIME_SPECIFIER } from './as-commonjs.js';
import { commonJsModule } from './commonjs-graph.js';
import { TYPES_ONLY_PREFIX } from './design-types.js';
import { locate, resolvePackage } from './locate.js';
import { OWN_HOOK } from './module-kind.js';
import { requireDependency } from './own-file.js';
import { registerImportHooks } from './register.js';
import * as runtime from './runtime.js';

export { isRequirable } from './commonjs-graph.js';

/** Node calls this for the text of every CommonJS file, as every `require` hook does. */
type Compilable = Module & { _compile(code: string, file: string): void };

const HELPERS = '@oxc-project/runtime/';

/** Lets `require` load TypeScript, unless another tool has seen to that. */
export function enableRequire(): void {
  const { extensions } = createRequire(process.execPath);
  const hook = Object.assign(loadTypeScript, { [OWN_HOOK]: true });
  extensions['.ts'] ??= hook;
  extensions['.cts'] ??= hook;
}

export function requireTypeScript(file: string): unknown {
  enableRequire();
  return createRequire(file)(file);
}

function loadTypeScript(module: Module, file: string): void {
  const { code } = commonJsModule(file);
  if (code === undefined)
    throw new Error(`${file} has a top-level await or import.meta, so it cannot be required.`);
  if (/\bimport\(/.test(code)) registerImportHooks();
  // A script that `run` starts may ask whether `require.main === module`.
  if (file === process.argv[1]) process.mainModule = module;
  module.require = (specifier: string) => requireFrom(module, specifier);
  (module as Compilable)._compile(code, file);
}

function requireFrom(module: Module, specifier: string): unknown {
  if (specifier === RUNTIME_SPECIFIER) return runtime;
  if (specifier.startsWith(HELPERS)) return requireDependency(specifier);
  const wanted = specifier.replace(TYPES_ONLY_PREFIX, '');
  const local = locate(wanted, module.filename);
  const isOnlyTypes = wanted !== specifier;
  if (isOnlyTypes && !local && resolvePackage(wanted, module.filename).refusal) return {};
  return Module.prototype.require.call(module, local ?? wanted);
}
