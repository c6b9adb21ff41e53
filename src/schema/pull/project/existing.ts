import { existsSync, readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import type { EntityMetadata } from 'typeorm';
import { findSourceFiles } from '../../../config/find-files.js';
import { importModule } from '../../../config/import-module.js';
import type { ClassLocation } from '../code/entity-file.js';
import type { Entity, ExistingEntity } from '../layout/layout.js';
import type { Catalog } from '../read/catalog.js';
import { forwardPath } from './destination.js';

interface Home extends ClassLocation {
  /** Whether the file exports nothing else that is an entity. */
  isAlone: boolean;
}

/**
 * The tables that the manager's entities map, by name, and the files under `paths` that hold them.
 */
export async function findExisting(
  { dataSource, dialect, tables, views }: Catalog,
  project: { root: string; paths: string[]; folder: string },
): Promise<Map<string, ExistingEntity>> {
  const metadatas = dataSource.entityMetadatas.filter(
    ({ tableType }) => tableType !== 'entity-child',
  );
  const homes = await findHomes(dataSource.entityMetadatas, project.paths, project.root);
  const storedNames = [...tables.keys(), ...views.keys()];
  const fold = (name: string): string =>
    dialect.traits.caselessTables ? name.toLowerCase() : name;
  const stored = new Map(storedNames.map((name) => [fold(name), name]));

  const existing = new Map<string, ExistingEntity>();
  for (const metadata of metadatas) {
    const path = dialect.pathOf(metadata);
    const table = stored.get(fold(path)) ?? path;
    const home = homes.get(metadata.target);
    const isInFolder =
      project.folder === '.' || home?.path.startsWith(`${project.folder}/`) === true;
    const columns = metadata.ownColumns.filter((column) => !column.isVirtual);
    if (existing.has(table) && !home) continue;
    existing.set(table, {
      table,
      location: home && { className: home.className, path: home.path },
      isReplaceable: isInFolder && home?.isAlone === true && home.path.endsWith('.ts'),
      isJunction: metadata.isJunction,
      properties: new Map(columns.map((column) => [column.databaseName, column.propertyName])),
      relations: new Set(metadata.relations.map(({ propertyName }) => propertyName)),
    });
  }
  return existing;
}

/** A file that stands where this class would go, and that the manager has not loaded. */
export function unloadedFileOf(entity: Entity, root: string): ExistingEntity | undefined {
  const text = readIfThere(entity.path, root);
  if (text === undefined) return undefined;
  const properties = text.match(/[\p{ID_Continue}$]+(?=[!?]?:)/gu) ?? [];
  return {
    table: entity.table.name,
    location: { className: entity.className, path: entity.path },
    isReplaceable: true,
    relations: new Set(properties),
  };
}

/** Without the marks that an editor or git may add on Windows. */
export function readIfThere(path: string, root: string): string | undefined {
  const file = resolve(root, path);
  if (!existsSync(file)) return undefined;
  return readFileSync(file, 'utf8').replace(/^\uFEFF|\r(?=\n)/g, '');
}

async function findHomes(
  metadatas: EntityMetadata[],
  paths: string[],
  root: string,
): Promise<Map<unknown, Home>> {
  const homes = new Map<unknown, Home>();
  if (metadatas.length === 0) return homes;
  const targets = new Set<unknown>(metadatas.map(({ target }) => target));
  for (const file of paths.flatMap((path) => findSourceFiles(path, root))) {
    const exports = Object.entries(await importModule(file, root));
    const classes = exports.filter(
      ([, value]) => typeof value === 'function' && targets.has(value),
    );
    for (const [className, target] of classes) {
      // An index file exports it too, and is the second choice.
      if (className === 'default' || homes.get(target)?.isAlone) continue;
      homes.set(target, {
        className,
        path: forwardPath(root, file),
        isAlone: classes.length === 1,
      });
    }
  }
  return homes;
}
