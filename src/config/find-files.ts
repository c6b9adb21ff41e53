import { basename, relative, resolve } from 'node:path';
import type * as Tinyglobby from 'tinyglobby';
import { BundleError } from '../support/bundle-error.js';
import { requireLazily } from '../support/commonjs.cjs';
import { deployedPaths } from './deployed.js';
import { isFile, isFolder, nearestExistingFolder, resolvePath } from './paths.js';

export { nearestExistingFolder, resolvePath };

const SOURCE = /\.[cm]?[jt]s$/;
const SOURCE_IN_ANY_CASE = /\.[cm]?[jt]s$/i;
const NOT_APPLICATION_CODE = /\.(d|e2e|((e2e|int|integration|unit)-)?(test|spec))\.[cm]?[jt]s$/;
const NOT_APPLICATION_FOLDERS = ['**/{node_modules,__tests__,__mocks__,__fixtures__}/**'];
/** Such a folder is known to be missing, and compiling the glob would only slow the start. */
const STARTS_WITH_PLAIN_FOLDER = /^[\w-]+\//;

/** The files that a glob matches, sorted. Existing folders are taken literally, brackets and all. */
export function findFiles(pattern: string, root: string): string[] {
  const target = resolvePath(pattern, root);
  if (isFile(target)) return [target];
  if (isFolder(target)) return [];
  const base = nearestExistingFolder(target);
  const rest = relative(base, target).replaceAll('\\', '/');
  return STARTS_WITH_PLAIN_FOLDER.test(rest) ? [] : glob(rest, base);
}

/** The same, after those that a deployment has only in its build folder. */
export function findConfigFiles(pattern: string, root: string): string[] {
  const own = findFiles(pattern, root);
  const names = new Set(own.map((file) => basename(file)));
  const deployed = firstFound(deployedPaths(pattern, root), (path) => findFiles(path, root));
  return [...deployed.filter((file) => !names.has(basename(file))), ...own];
}

/** Every file in a folder (at any depth), or a file, or those of a glob. */
export function filesUnder(path: string, root: string): string[] {
  const target = resolvePath(path, root);
  return isFolder(target) ? glob('**/*', target) : findFiles(path, root);
}

/** The TypeScript and JavaScript modules under a path, without tests, as sorted absolute paths. */
export function findSourceFiles(path: string, root: string): string[] {
  const own = modulesUnder(path, root);
  if (own.length > 0) return own;
  return firstFound(deployedPaths(path, root), (deployed) => modulesUnder(deployed, root));
}

/** `tsc` without `outDir` leaves `foo.js` beside `foo.ts`. Both would define everything twice. */
export function withoutCompiledTwins(files: string[]): string[] {
  const all = new Set(files);
  return files.filter((file) => !file.endsWith('js') || !all.has(`${file.slice(0, -2)}ts`));
}

function modulesUnder(path: string, root: string): string[] {
  const found = filesUnder(path, root);
  // Node cannot load it, and passing over it would leave out a migration or an entity.
  const miscased = found.find((file) => SOURCE_IN_ANY_CASE.test(file) && !SOURCE.test(file));
  if (miscased)
    throw new BundleError(
      'FILE_NOT_LOADED',
      `Cannot load ${relative(root, miscased)}: write its extension in lower case.`,
    );
  const modules = found.filter((file) => SOURCE.test(file) && !NOT_APPLICATION_CODE.test(file));
  return withoutCompiledTwins(modules);
}

function firstFound(paths: string[], find: (path: string) => string[]): string[] {
  return paths.map(find).find((files) => files.length > 0) ?? [];
}

function glob(pattern: string, cwd: string): string[] {
  // Its ES module uses import.meta, which a CommonJS bundle lacks.
  const { globSync } = requireLazily('tinyglobby') as typeof Tinyglobby;
  const options = { cwd, expandDirectories: false, ignore: NOT_APPLICATION_FOLDERS };
  const files = globSync(pattern, options).map((file) => resolve(cwd, file));
  return files.sort();
}
