// Where a project keeps its config. Under src/, it is compiled with the rest of the project.
import { dirname, join } from 'node:path';
import { isBuildFolder } from '../config/deployed.js';
import { FileProvider } from '../config/file-provider.js';
import { findFiles } from '../config/find-files.js';
import { warnOfUnread } from '../config/passed-over.js';
import { isFile } from '../config/paths.js';
import { readText } from '../config/read-text.js';

const MODULE = '{ts,js,mjs,cjs,mts,cts}';
const FOLDER = '{src/,}config/autoload';
const AUTOLOAD = `{${FOLDER}/{,*.}global,${FOLDER}/{,*.}local}.{ts,js,mjs,cjs,mts,cts,json}`;
const LOOKS_LIKE_CONFIG = /(?<!\.d)\.([cm]?[jt]s|json[c5]?|ya?ml|toml|ini|php)$/i;

export function autoloadFiles(root: string): FileProvider {
  return new FileProvider(AUTOLOAD, root);
}

export function containerFile(root: string): string | undefined {
  const [own] = new FileProvider(`config/container.${MODULE}`, root).files().sort(sourcesFirst);
  const [underSources] = new FileProvider(`src/config/container.${MODULE}`, root).files();
  const file = own ?? underSources;
  // Another library's container may well have this name, in src/config and so in dist/config.
  const isInPlace = file !== undefined && dirname(file) === join(root, 'config');
  return isInPlace || (file && readText(file).includes('typeorm-bundle')) ? file : undefined;
}

/** The config file that takes its settings from a TypeORM data source, if there is one. */
export function dataSourceConfigFile(root: string): string | undefined {
  const files = [containerFile(root) ?? [], autoloadFiles(root).files()].flat();
  return files.find((file) => readText(file).includes('fromDataSource'));
}

/** The folder, from `start` upwards and within its package, that has a config. */
export function findProject(start: string): string | undefined {
  const own = [containerFile(start) ?? [], autoloadFiles(start).files()].flat();
  const isTop = isFile(join(start, 'package.json')) || start === dirname(start);
  if (isTop) return own.length > 0 ? start : undefined;
  return own.length > 0 && !belongsToParent(start, own) ? start : findProject(dirname(start));
}

export function warnOfUnreadConfig(read: string[], root: string): void {
  const stemOf = (file: string): string => file.replace(/\.[cm]?[jt]s$/, '');
  const stems = new Set(read.map(stemOf));
  const unread = findFiles(`${FOLDER}/*`, root).filter(
    (file) => LOOKS_LIKE_CONFIG.test(file) && !stems.has(stemOf(file)),
  );
  const remedy = 'A config file ends in .global or .local, and then in .ts, .js or .json.';
  warnOfUnread({ unread, read }, root, remedy);
}

/** Seen from src/, the config in src/config looks like that of a project of its own. */
function belongsToParent(folder: string, configFiles: string[]): boolean {
  const namesParentsPaths = (file: string): boolean =>
    /fromDataSource|['"]src\//.test(readText(file));
  return (folder.endsWith('src') || isBuildFolder(folder)) && configFiles.some(namesParentsPaths);
}

function sourcesFirst(a: string, b: string): number {
  return Number(b.endsWith('ts')) - Number(a.endsWith('ts'));
}
