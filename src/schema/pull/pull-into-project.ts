import type { EntityManager } from 'typeorm';
import { BundleError } from '../../support/bundle-error.js';
import { Scene } from './describe/scene.js';
import type { Destination } from './layout/classes.js';
import { layOut } from './layout/lay-out.js';
import type { Entity, ExistingEntity } from './layout/layout.js';
import { destinationOf, driverPathsOf } from './project/destination.js';
import { findExisting, readIfThere, unloadedFileOf } from './project/existing.js';
import { importExtensionOf } from './project/import-extension.js';
import type { PullOptions } from './pull-schema.js';
import { readCatalog } from './read/catalog.js';
import { renderScene, type PulledFile } from './render-scene.js';
import { selectTables } from './selection.js';

/** What a pull would do to a project that may have entities already. */
export interface ProjectPull {
  folder: string;
  /** Whether the mapping driver looks in that folder. */
  isMapped: boolean;
  added: PulledFile[];
  /** Files that exist, with the text that a pull gives them now. */
  differing: PulledFile[];
  unchanged: string[];
  /** Tables whose entities are in files that a pull does not write. */
  mappedElsewhere: string[];
  /** Tables that the project maps and the database lacks. */
  missing: string[];
  /** Whether another table has the name of the project's migration history. */
  isHistoryTaken: boolean;
  warnings: string[];
}

/** Without `force`, the added files rely on nothing that only the differing ones would bring. */
export async function planProjectPull(
  em: EntityManager,
  root: string,
  options: PullOptions & { force?: boolean },
): Promise<ProjectPull> {
  const paths = await driverPathsOf(em);
  const { destination, isMapped } = chooseDestination(options.path, paths, root);
  const { folder } = destination;
  const catalog = await readCatalog(em);
  const selected = selectTables(catalog, options.tables);
  const existing = isMapped
    ? await findExisting(catalog, { root, paths, folder })
    : new Map<string, ExistingEntity>();
  const layout = layOut(catalog, destination, existing);
  addUnloadedFiles(layout.entities, existing, root);

  const chosen = layout.entities.filter(({ table }) => selected.has(table.name));
  const isNew = ({ table }: Entity): boolean => !existing.has(table.name);
  const isReplaceable = ({ table }: Entity): boolean =>
    existing.get(table.name)?.isReplaceable === true;
  const writable = chosen.filter((entity) => isNew(entity) || isReplaceable(entity));
  const extension = importExtensionOf(folder, root);
  const render = (wanted: Entity[]) =>
    renderScene(new Scene(catalog, layout, wanted, existing), selected, extension);

  const whole = render(writable);
  const fresh = options.force ? whole : render(chosen.filter(isNew));
  const present = whole.files.filter(({ path }) => readIfThere(path, root) !== undefined);
  const isSame = ({ path, text }: PulledFile): boolean => readIfThere(path, root) === text;
  const others = chosen
    .filter((entity) => !writable.includes(entity))
    .map(({ table }) => table.name);
  const isStored = (name: string): boolean => catalog.tables.has(name) || catalog.views.has(name);
  return {
    folder,
    isMapped,
    added: fresh.files.filter(({ path }) => readIfThere(path, root) === undefined),
    differing: present.filter((file) => !isSame(file)),
    unchanged: present.filter(isSame).map(({ path }) => path),
    mappedElsewhere: others.filter((name) => !existing.get(name)?.isJunction),
    missing: [...existing.keys()].filter((name) => !isStored(name)),
    isHistoryTaken: catalog.falseHistory !== undefined,
    warnings: whole.warnings,
  };
}

function addUnloadedFiles(
  entities: Entity[],
  existing: Map<string, ExistingEntity>,
  root: string,
): void {
  for (const entity of entities.filter(({ table }) => !existing.has(table.name))) {
    const file = unloadedFileOf(entity, root);
    if (file) existing.set(file.table, file);
  }
}

function chooseDestination(
  given: string | undefined,
  driverPaths: string[],
  root: string,
): { destination: Destination; isMapped: boolean } {
  const places = driverPaths.map((path) => destinationOf(path, root));
  if (given !== undefined) {
    const { folder } = destinationOf(given, root);
    const around = places.find((place) => `${folder}/`.startsWith(`${place.folder}/`));
    return { destination: { folder, suffix: around?.suffix ?? '.ts' }, isMapped: Boolean(around) };
  }
  const [destination] = places;
  const isCompiled = /\.[cm]?js$/.test(driverPaths[0] ?? '');
  if (destination && !isCompiled) return { destination, isMapped: true };
  throw new BundleError(
    'ARGUMENT_INVALID',
    'The mapping driver has no path for TypeScript files. Name a folder for them with --path.',
  );
}
