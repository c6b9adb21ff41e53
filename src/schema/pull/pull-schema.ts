import type { EntityManager } from 'typeorm';
import { contextOf } from '../../orm/ambient/manager-context.js';
import { assertOptions, type OptionKinds } from '../../support/assert-options.js';
import { BundleError } from '../../support/bundle-error.js';
import { Scene } from './describe/scene.js';
import { layOut } from './layout/lay-out.js';
import { destinationOf, driverPathsOf } from './project/destination.js';
import { readCatalog } from './read/catalog.js';
import { renderScene, type PulledSchema } from './render-scene.js';
import { selectTables } from './selection.js';

export interface PullOptions {
  /** The folder that the files' paths start with. By default the mapping driver's first path. */
  path?: string;
  /** Names of tables and views, in which `*` stands for any characters and `?` for one. */
  tables?: readonly string[];
}

const PULL: OptionKinds<PullOptions> = { path: 'value', tables: 'value' };

/** Entities that describe the database, whatever the manager maps now. It writes nothing. */
export async function pullSchema(
  em: EntityManager,
  options: PullOptions = {},
): Promise<PulledSchema> {
  assertPullOptions(options);
  const catalog = await readCatalog(em);
  const selected = selectTables(catalog, options.tables);
  const [driverPath = '.'] = await driverPathsOf(em);
  const destination = destinationOf(options.path ?? driverPath, contextOf(em)?.root ?? '.');
  const layout = layOut(catalog, destination, new Map());
  const wanted = layout.entities.filter(({ table }) => selected.has(table.name));
  return renderScene(new Scene(catalog, layout, wanted, new Map()), selected, '.js');
}

function assertPullOptions(options: PullOptions): void {
  assertOptions('pullSchema', options, PULL);
  const { path = '', tables = [] } = options;
  const isList = Array.isArray(tables) && tables.every((name) => typeof name === 'string');
  if (isList && typeof path === 'string') return;
  const message = 'pullSchema() takes "path" as a folder, and "tables" as a list of names.';
  throw new BundleError('ARGUMENT_INVALID', message);
}
