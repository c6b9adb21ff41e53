import { existsSync, readdirSync } from 'node:fs';
import { dirname, relative, sep } from 'node:path';
import { findSourceFiles } from '../../config/find-files.js';
import { nearestExistingFolder, resolvePath } from '../../config/paths.js';
import { projectRoot } from '../../config/project-root.js';
import { nearest } from '../../support/suggest.js';
import { kindOf } from '../../support/value-kind.js';
import { warnOnce } from '../../support/warn-once.js';
import { configError } from '../settings/config-error.js';
import type { DriverOptions, MappedEntity } from '../settings/parts/mapping-driver.js';
import { isEntity, type EntityKind } from './entity-kinds.js';
import { loadExports, type Exported } from './load-exports.js';
import { warnOfDoubles } from './twin-classes.js';

/**
 * The entities listed under `entities`, and those that the files under `paths` export. Each path
 * must give at least one of the kind that the driver is for.
 */
export async function findEntities(
  options: DriverOptions,
  kind: EntityKind,
): Promise<MappedEntity[]> {
  const { section = 'The driver', entities = [] } = options;
  const root = projectRoot(options.root);
  if (options.paths === undefined && options.entities === undefined)
    throw configError(section, 'needs paths, entities or both.');
  const stranger = entities.findIndex((entity) => !isEntity(entity));
  if (stranger !== -1) {
    const withoutArticle = kind.noun.replace(/^\w+ /, '');
    const problem = `is ${kindOf(entities[stranger])}, which is no ${withoutArticle}.`;
    throw configError(`${section}.entities.${stranger}`, problem);
  }

  const found: Exported[] = [];
  for (const path of [options.paths ?? []].flat()) {
    const files = findSourceFiles(path, root);
    const exported = await loadExports(files, root);
    if (!exported.some(({ value }) => kind.matches(value))) {
      const why = files.length > 0 ? noneExported(kind) : noFiles(path, root);
      throw configError(`${section}.paths`, `names "${path}", ${why}`);
    }
    found.push(...exported);
  }
  return combine(entities, found, root);
}

/** The same as TypeORM does it, which minds neither an empty glob nor a class that is no entity. */
export async function findEntitiesLeniently(options: DriverOptions): Promise<MappedEntity[]> {
  const root = projectRoot(options.root);
  const paths = [options.paths ?? []].flat();
  const files = paths.flatMap((path) => findSourceFiles(path, root));
  const entities = combine(options.entities ?? [], await loadExports(files, root), root);
  if (entities.length === 0)
    warnOnce(
      `The data source has no entity. Its entities are ${JSON.stringify(paths)} in ${root}.`,
    );
  return entities;
}

function combine(listed: MappedEntity[], exported: Exported[], root: string): MappedEntity[] {
  const found = exported.filter(({ value }) => isEntity(value));
  warnOfDoubles(found, root);
  return [...new Set([...listed, ...found.map(({ value }) => value).filter(isEntity)])];
}

function noneExported({ noun }: EntityKind): string {
  return `where no file exports ${noun}. Export the entity, or check the driver's class.`;
}

function noFiles(path: string, root: string): string {
  const target = resolvePath(path, root);
  if (existsSync(target)) return 'which holds no entity: it has no .ts or .js file.';
  const folder = nearestExistingFolder(target);
  const [missing = ''] = relative(folder, target).split(sep);
  const match = folder === dirname(folder) ? undefined : nearest(missing, readdirSync(folder));
  const hint = match ? ` Did you mean "${relative(root, resolvePath(match, folder))}"?` : '';
  return `which matches no entity: there is no such file or folder in ${root}.${hint}`;
}
