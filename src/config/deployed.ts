// A deployment often holds dist/ and no sources, while its config still names them.
import { readdirSync } from 'node:fs';
import { basename, join } from 'node:path';
import { mainScript } from './builds.js';
import { isFolder, pathWithin, resolvePath } from './paths.js';

const BUILD_FOLDERS = ['dist', 'build', 'out'];
const MODULE = /(?<!\.d)\.[cm]?[jt]s$/;
const TYPESCRIPT = /(?<!\.d)\.[cm]?ts$/;

/**
 * Where the compiler may have put a source path or glob. It gives nothing while the sources are
 * there, because a build folder keeps the files of deleted migrations.
 */
export function deployedPaths(path: string, root: string): string[] {
  const inner = pathWithin(root, resolvePath(path, root));
  if (inner === undefined || hasSources(root)) return [];
  const compiled = inner.replace(/\.([cm]?)ts$/, '.$1js');
  const spellings = new Set([compiled, compiled.replace(/^src(\/|$)/, '')]);
  return buildFoldersOf(root).flatMap((folder) => [...spellings].map((rest) => join(folder, rest)));
}

export function isBuildFolder(folder: string): boolean {
  return BUILD_FOLDERS.includes(basename(folder));
}

function buildFoldersOf(root: string): string[] {
  if (isBuildFolder(root)) return [root];
  const [top, ...rest] = pathWithin(root, mainScript() ?? root)?.split('/') ?? [];
  const running = top && rest.length > 0 && top !== 'node_modules' ? [top] : [];
  return [...running, ...BUILD_FOLDERS].map((name) => join(root, name)).filter(isFolder);
}

function hasSources(root: string): boolean {
  if (isBuildFolder(root) && !holds(root, TYPESCRIPT)) return false;
  return holds(join(root, 'src'), MODULE) || holds(join(root, 'config'), TYPESCRIPT);
}

function holds(folder: string, pattern: RegExp): boolean {
  if (!isFolder(folder) || basename(folder) === 'node_modules') return false;
  const entries = readdirSync(folder, { withFileTypes: true });
  return (
    entries.some(({ name }) => pattern.test(name)) ||
    entries.some((entry) => entry.isDirectory() && holds(join(folder, entry.name), pattern))
  );
}
