import { existsSync, readdirSync } from 'node:fs';
import { dirname, relative, sep } from 'node:path';
import { findSourceFiles, nearestExistingFolder, resolvePath } from '../../config/find-files.js';
import { importModule } from '../../config/import-module.js';
import { projectRoot } from '../../config/project-root.js';
import { nearest } from '../../support/suggest.js';
import { kindOf } from '../../support/value-kind.js';
import { configError } from '../settings/config-error.js';
import type { DriverOptions, MappedEntity } from '../settings/parts/mapping-driver.js';

interface EntityKind {
  noun: string;
  /** Whether an export found under `paths` is an entity of this kind. */
  matches(value: unknown): boolean;
  matchesListed(value: unknown): boolean;
}

/** The entities listed under `entities`, and those exported by the files under `paths`. */
export async function findEntities(
  options: DriverOptions,
  kind: EntityKind,
): Promise<MappedEntity[]> {
  const { section = 'The driver', entities = [] } = options;
  const root = projectRoot(options.root);
  if (options.paths === undefined && options.entities === undefined)
    throw configError(section, 'needs paths, entities or both.');
  for (const [index, entity] of entities.entries()) {
    if (!kind.matchesListed(entity))
      throw configError(
        `${section}.entities.${index}`,
        `is ${kindOf(entity)}, which is no ${kind.noun}.`,
      );
  }

  const found = new Set(entities);
  for (const path of [options.paths ?? []].flat()) {
    const files = findSourceFiles(path, root);
    const modules = await Promise.all(files.map((file) => importModule(file, root)));
    const exported = modules
      .flatMap(exportsOf)
      .filter((value): value is MappedEntity => kind.matches(value));
    if (exported.length === 0)
      throw configError(
        `${section}.paths`,
        `names "${path}", ${whyEmpty(path, root, files.length, kind.noun)}`,
      );
    for (const entity of exported) found.add(entity);
  }
  return [...found];
}

/** CommonJS exports arrive as one object under `default`, and an index file may export a list. */
function exportsOf(module: Record<string, unknown>): unknown[] {
  const { default: main } = module;
  return [
    ...Object.values(module),
    ...(typeof main === 'object' && main ? Object.values(main) : []),
  ].flat();
}

function whyEmpty(path: string, root: string, fileCount: number, noun: string): string {
  if (fileCount > 0)
    return `where no file exports a${noun.startsWith('E') ? 'n' : ''} ${noun}. Export the entity, or check the driver's class.`;
  const target = resolvePath(path, root);
  if (existsSync(target)) return 'which holds no entity: it has no .ts or .js file.';
  const folder = nearestExistingFolder(target);
  const [missing = ''] = relative(folder, target).split(sep);
  const match = folder === dirname(folder) ? undefined : nearest(missing, readdirSync(folder));
  const hint = match ? ` Did you mean "${relative(root, resolvePath(match, folder))}"?` : '';
  return `which matches no entity: there is no such file or folder in ${root}.${hint}`;
}
