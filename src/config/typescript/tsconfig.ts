import { existsSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import {
  createFilesMatcher,
  createPathsMatcher,
  findTsconfig,
  parseTsconfig,
  type TsConfigJson,
  type TsConfigJsonResolved,
} from 'get-tsconfig';
import type * as Jsonc from 'jsonc-parser';
import { isFile } from '../paths.js';
import { readText } from '../read-text.js';
import { requireDependency } from './own-file.js';

export interface ProjectSettings {
  /** The paths that an import may stand for, by tsconfig's `paths` and `baseUrl`. */
  aliasTargets(specifier: string): string[];
  definesClassFields: boolean;
  keepsUnusedImports: boolean;
}

interface Tsconfig {
  path: string;
  config: TsConfigJsonResolved;
}

const byFolder = new Map<string, ProjectSettings>();

/** What the nearest tsconfig.json says about a source file. */
export function settingsFor(file: string): ProjectSettings {
  const folder = dirname(file);
  const settings = byFolder.get(folder) ?? readSettings(file);
  byFolder.set(folder, settings);
  return settings;
}

function readSettings(file: string): ProjectSettings {
  const path = findTsconfig(dirname(file));
  const tsconfig = path ? ownerOf(file, { path, config: readTsconfig(path) }) : undefined;
  const options = tsconfig?.config.compilerOptions;
  const matcher = tsconfig && createPathsMatcher(tsconfig);
  return {
    aliasTargets: matcher ?? (() => []),
    // get-tsconfig fills this in from `target`, as the compiler does.
    definesClassFields: options?.useDefineForClassFields ?? false,
    keepsUnusedImports: options?.verbatimModuleSyntax ?? false,
  };
}

/** A tsconfig.json may leave its files to those that it refers to, such as tsconfig.app.json. */
function ownerOf(file: string, nearest: Tsconfig): Tsconfig {
  const { references = [] } = nearest.config;
  const includesFile = (tsconfig: Tsconfig): boolean => Boolean(createFilesMatcher(tsconfig)(file));
  if (references.length === 0 || includesFile(nearest)) return nearest;
  const referenced = references
    .map(({ path }) => resolve(dirname(nearest.path), path))
    .filter(isFile)
    .map((path) => ({ path, config: readTsconfig(path) }));
  return referenced.find(includesFile) ?? nearest;
}

function readTsconfig(path: string): TsConfigJsonResolved {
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
