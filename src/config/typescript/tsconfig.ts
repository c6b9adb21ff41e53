import { existsSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { createPathsMatcher, findTsconfig, parseTsconfig, type TsConfigJson } from 'get-tsconfig';
import type * as Jsonc from 'jsonc-parser';
import { readText } from '../read-text.js';
import { requireDependency } from './own-file.js';

export interface ProjectSettings {
  /** The paths that an import may stand for, by tsconfig's `paths` and `baseUrl`. */
  aliasTargets(specifier: string): string[];
  definesClassFields: boolean;
  keepsUnusedImports: boolean;
}

const byFolder = new Map<string, ProjectSettings>();

/** What the nearest tsconfig.json says about a source file. */
export function settingsFor(file: string): ProjectSettings {
  const folder = dirname(file);
  const settings = byFolder.get(folder) ?? readSettings(folder);
  byFolder.set(folder, settings);
  return settings;
}

function readSettings(folder: string): ProjectSettings {
  const path = findTsconfig(folder);
  const config = path ? readTsconfig(path) : {};
  const matcher = path ? createPathsMatcher({ path, config }) : null;
  return {
    aliasTargets: matcher ?? (() => []),
    // get-tsconfig fills this in from `target`, as the compiler does.
    definesClassFields: config.compilerOptions?.useDefineForClassFields ?? false,
    keepsUnusedImports: config.compilerOptions?.verbatimModuleSyntax ?? false,
  };
}

function readTsconfig(path: string): TsConfigJson {
  try {
    return parseTsconfig(path);
  } catch (error) {
    // A production install lacks development packages such as @tsconfig/node20.
    if (!/^File '.*' not found/.test((error as Error).message)) throw error;
    return { compilerOptions: optionsWithoutMissingBases(path) };
  }
}

function optionsWithoutMissingBases(path: string): TsConfigJson.CompilerOptions {
  const { parse } = requireDependency('jsonc-parser') as typeof Jsonc;
  const own = parse(readText(path)) as TsConfigJson;
  const folder = dirname(path);
  const bases = [own.extends ?? []]
    .flat()
    .map((base) => resolve(folder, base.replace(/(\.json)?$/, '.json')))
    .filter((base) => existsSync(base));

  const options = { ...own.compilerOptions };
  if (options.baseUrl ?? options.paths) options.baseUrl = resolve(folder, options.baseUrl ?? '.');
  return Object.assign({}, ...bases.map(optionsWithoutMissingBases), options);
}
