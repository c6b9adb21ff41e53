import { existsSync, statSync } from 'node:fs';
import { dirname, relative, resolve } from 'node:path';
import { globSync } from 'tinyglobby';
import { BundleError } from '../support/bundle-error.js';

const SOURCE = /\.[cm]?[jt]s$/;
const SOURCE_IN_ANY_CASE = /\.[cm]?[jt]s$/i;
const NOT_APPLICATION_CODE = /\.(d|test|spec)\.[cm]?[jt]s$/;

/** An absolute path from one that may have been written with backslashes. */
export function resolvePath(path: string, root: string): string {
  return resolve(root, path.replaceAll('\\', '/'));
}

/** The files that `pattern` matches, sorted. Folders that exist are taken literally, whatever brackets their names hold. */
export function findFiles(pattern: string, root: string): string[] {
  const target = resolvePath(pattern, root);
  if (existsSync(target)) return statSync(target).isFile() ? [target] : [];
  const base = nearestExistingFolder(target);
  return glob(relative(base, target).replaceAll('\\', '/'), base);
}

/** The TypeScript and JavaScript modules in a folder (at any depth), a file or a glob, as sorted absolute paths. */
export function findSourceFiles(path: string, root: string): string[] {
  const target = resolvePath(path, root);
  const isFolder = existsSync(target) && statSync(target).isDirectory();
  const found = isFolder ? glob('**/*', target) : findFiles(path, root);
  // Node cannot load it, and passing over it would leave out a migration or an entity without a word.
  const miscased = found.find((file) => SOURCE_IN_ANY_CASE.test(file) && !SOURCE.test(file));
  if (miscased)
    throw new BundleError(
      'FILE_NOT_LOADED',
      `Cannot load ${relative(root, miscased)}: write its extension in lower case.`,
    );
  return withoutCompiledTwins(
    found.filter((file) => SOURCE.test(file) && !NOT_APPLICATION_CODE.test(file)),
  );
}

/** `tsc` without `outDir` leaves `foo.js` beside `foo.ts`; loading both would define everything twice. */
export function withoutCompiledTwins(files: string[]): string[] {
  const all = new Set(files);
  return files.filter((file) => !file.endsWith('js') || !all.has(`${file.slice(0, -2)}ts`));
}

export function nearestExistingFolder(path: string): string {
  let folder = dirname(path);
  while (!existsSync(folder) && folder !== dirname(folder)) folder = dirname(folder);
  return folder;
}

function glob(pattern: string, cwd: string): string[] {
  const files = globSync(pattern, {
    cwd,
    expandDirectories: false,
    ignore: ['**/node_modules/**'],
  });
  return files.map((file) => resolve(cwd, file)).sort();
}
