import { statSync } from 'node:fs';
import { asCommonJs, type CommonJsModule } from './as-commonjs.js';
import { locate, resolvePackage } from './locate.js';
import { isCommonJs, isTypeScript } from './module-kind.js';

const compiled = new Map<string, { version: string; module: CommonJsModule }>();
const requirable = new Set<string>();

/** The compiled file. A config file may be loaded again after it has changed. */
export function commonJsModule(file: string): CommonJsModule {
  const { mtimeMs, size } = statSync(file);
  const version = `${mtimeMs} ${size}`;
  const known = compiled.get(file);
  if (known?.version === version) return known.module;
  const module = asCommonJs(file);
  compiled.set(file, { version, module });
  return module;
}

/**
 * Whether a TypeScript file can be `require`d. One in a CommonJS project cannot if it, or anything
 * that it imports, works only as an ES module. It is then loaded as one.
 */
export function isRequirable(file: string): boolean {
  const reached = new Set([file]);
  for (const current of reached) {
    if (requirable.has(current)) continue;
    const imports = importsIfRequirable(current);
    if (!imports) return false;
    for (const imported of imports) reached.add(imported);
  }
  for (const checked of reached) requirable.add(checked);
  return true;
}

/** Every name that the file exports, and the other modules whose exports it passes on whole. */
export function exportsOf(file: string): { names: Set<string>; passedOn: string[] } {
  const names = new Set<string>();
  const passedOn: string[] = [];
  const files = new Set([file]);
  for (const current of files) {
    const { exportNames, reexports } = commonJsModule(current);
    for (const name of exportNames) names.add(name);
    for (const specifier of reexports) {
      const target = locate(specifier, current);
      if (target && isTypeScript(target)) files.add(target);
      else passedOn.push(target ?? specifier);
    }
  }
  return { names, passedOn };
}

function importsIfRequirable(file: string): string[] | undefined {
  if (!isCommonJs(file)) return undefined;
  const { code, imports } = commonJsModule(file);
  if (code === undefined) return undefined;
  const sources: string[] = [];
  for (const specifier of imports) {
    const local = locate(specifier, file);
    const { file: target = '', refusal } = local
      ? { file: local }
      : resolvePackage(specifier, file);
    const isOnlyForImport = refusal === 'ERR_PACKAGE_PATH_NOT_EXPORTED' || local?.endsWith('.mjs');
    if (isOnlyForImport) return undefined;
    if (isTypeScript(target)) sources.push(target);
  }
  return sources;
}
