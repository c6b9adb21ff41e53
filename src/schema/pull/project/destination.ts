import { existsSync, statSync } from 'node:fs';
import { dirname, relative, sep } from 'node:path';
import type { EntityManager } from 'typeorm';
import { resolvePath } from '../../../config/find-files.js';
import type { ServiceLocator } from '../../../container/container.js';
import { contextOf } from '../../../orm/ambient/manager-context.js';
import { loadSettings } from '../../../orm/settings/load-settings.js';
import { sectionKeysOf } from '../../../orm/settings/references.js';
import type { Settings } from '../../../orm/settings/sections.js';
import type { Destination } from '../layout/classes.js';

const WILDCARD = /[*?{[]/;
const SOURCE_FILE = /\.[cm]?[jt]s$/;

/**
 * The paths of the manager's mapping driver, and of the drivers within it, as the config has them.
 */
export async function driverPathsOf(em: EntityManager): Promise<string[]> {
  const context = contextOf(em);
  if (!context) return [];
  const settings = await loadSettings(context.container as ServiceLocator);
  const { configuration } = sectionKeysOf(settings, context.key);
  return pathsOf(settings, context.configuration.driver ?? configuration, []);
}

/** The folder that a driver's path starts in, and the ending that it asks of a file's name. */
export function destinationOf(path: string, root: string): Destination {
  const target = resolvePath(path, root);
  const fromRoot = forwardPath(root, target);
  if (existsSync(target) && statSync(target).isDirectory())
    return { folder: fromRoot, suffix: '.ts' };

  const segments = fromRoot.split('/');
  const wild = segments.findIndex((segment) => WILDCARD.test(segment));
  if (wild < 0) {
    const folder = SOURCE_FILE.test(fromRoot) ? forwardPath(root, dirname(target)) : fromRoot;
    return { folder, suffix: '.ts' };
  }
  // `*.entity.ts` and `*.entity{.ts,.js}` both ask for `.entity`.
  const [, infix = ''] = /\*(\.[\w-]+)\.?(\.[jt]s|\{[^/]*\})$/.exec(fromRoot) ?? [];
  return { folder: segments.slice(0, wild).join('/') || '.', suffix: `${infix}.ts` };
}

export function forwardPath(root: string, path: string): string {
  return relative(root, path).replaceAll(sep, '/') || '.';
}

function pathsOf(settings: Settings, key: string, outer: string[]): string[] {
  const driver = settings.driver?.[key];
  if (!driver || outer.includes(key)) return [];
  const inner = [...Object.values(driver.drivers ?? {}), driver.default_driver];
  const below = inner.flatMap((name) => (name ? pathsOf(settings, name, [...outer, key]) : []));
  return [...[driver.paths ?? []].flat(), ...below];
}
