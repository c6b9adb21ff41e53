import { existsSync, mkdirSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { BundleError } from '../src/support/bundle-error.js';
import type { CommandSpec } from './command.js';

export interface Place {
  root: string;
  /** Where the paths among a command's arguments start. */
  startedIn: string;
  dataSourceFile?: string;
}

/** Finds the project's folder and makes it the working directory, as the application has it. */
export async function enterProject(
  given: { root?: string; dataSource?: string },
  spec: CommandSpec,
): Promise<Place> {
  const start = resolve(given.root ?? '.');
  if (spec.createsRoot) mkdirSync(start, { recursive: true });
  if (!existsSync(start))
    throw new BundleError('CONFIG_NOT_FOUND', `--root names ${start}, which does not exist.`);
  const staysThere = given.root !== undefined || spec.createsRoot || spec.worksInPlace;
  const place = await (given.dataSource === undefined
    ? withConfig(start, staysThere)
    : withDataSource(start, given.dataSource, staysThere));
  process.chdir(place.root);
  return place;
}

async function withConfig(start: string, staysThere = false): Promise<Place> {
  if (staysThere || isPackage(start)) return { root: start, startedIn: start };
  const { findProject } = await import('../src/container/config-files.js');
  return { root: findProject(start) ?? start, startedIn: start };
}

/** As in TypeORM, its globs start at the working directory, unless the file lies above that. */
function withDataSource(start: string, path: string, staysThere = false): Place {
  const here = resolve(start, path);
  const top = staysThere ? start : (packageAround(start) ?? start);
  if (!existsSync(here) && existsSync(resolve(top, path)))
    return { root: top, startedIn: top, dataSourceFile: resolve(top, path) };
  return { root: path.startsWith('..') ? top : start, startedIn: start, dataSourceFile: here };
}

function isPackage(folder: string): boolean {
  return existsSync(join(folder, 'package.json'));
}

function packageAround(folder: string): string | undefined {
  if (isPackage(folder)) return folder;
  return folder === dirname(folder) ? undefined : packageAround(dirname(folder));
}
