import { realpathSync } from 'node:fs';
import { createRequire, isBuiltin } from 'node:module';
import { dirname, join, resolve } from 'node:path';
import { compiledTwin } from '../builds.js';
import { isFile } from '../paths.js';
import { readText } from '../read-text.js';
import { isTypeScript } from './module-kind.js';
import { settingsFor } from './tsconfig.js';

const ENDINGS = ['', '.ts', '.js', '.json', '/index.ts', '/index.js'];

/** The project file to run for an import in a TypeScript file, or undefined for a package. */
export function locate(specifier: string, importer: string): string | undefined {
  const file = targetsOf(specifier, importer).flatMap(codeSpellings).find(isFile);
  if (!file) return undefined;
  const source = realpathSync(file);
  return compiledTwin(source) ?? source;
}

/** The file that declares an import's types: a source, or a declaration file. */
export function locateTypes(specifier: string, importer: string): string | undefined {
  const own = targetsOf(specifier, importer).flatMap(typeSpellings).find(isFile);
  return own ?? packageTargetsOf(specifier, importer).flatMap(typeSpellings).find(isFile);
}

/** The file that `require` finds, or else the code of its refusal. */
export function resolvePackage(
  specifier: string,
  importer: string,
): { file?: string; refusal?: string } {
  if (isBuiltin(specifier)) return {};
  try {
    return { file: createRequire(importer).resolve(specifier) };
  } catch (error) {
    return { refusal: (error as NodeJS.ErrnoException).code };
  }
}

function targetsOf(specifier: string, importer: string): string[] {
  if (isBuiltin(specifier) || /^(file|data):/.test(specifier)) return [];
  const isRelative = /^\.\.?(\/|$)/.test(specifier);
  if (isRelative) return [resolve(dirname(importer), specifier)];
  return settingsFor(importer).aliasTargets(specifier);
}

function packageTargetsOf(specifier: string, importer: string): string[] {
  const { file: entry } = resolvePackage(specifier, importer);
  const { file: manifest } = resolvePackage(`${specifier}/package.json`, importer);
  const declared = manifest && /"(?:types|typings)"\s*:\s*"([^"]+)"/.exec(readText(manifest))?.[1];
  const types = manifest && declared ? [join(dirname(manifest), declared)] : [];
  return entry ? [entry, ...types] : types;
}

function codeSpellings(target: string): string[] {
  return [target.replace(/\.([cm]?)js$/, '.$1ts'), ...ENDINGS.map((ending) => target + ending)];
}

function typeSpellings(target: string): string[] {
  const sources = codeSpellings(target).filter(isTypeScript);
  return sources.flatMap((source) => [source, source.replace(/\.([cm]?ts)$/, '.d.$1')]);
}
