import type { EntityManager } from 'typeorm';
import { BundleError } from '../../support/bundle-error.js';
import type { Dialect } from '../model/dialect.js';
import type { PlanOptions } from '../model/plan.js';
import { emptySchema, type Table } from '../model/schema.js';
import { describeEntities, type EntitySchemaModel } from '../read/entity-schema.js';
import { respell } from '../read/respell.js';
import { scopeOf } from '../read/scope.js';
import type { MetadataTable } from './metadata-table.js';
import type { Pairing } from './pair-tables.js';
import { findOrigins } from './renames.js';

export interface DraftOptions extends PlanOptions {
  /** Plans to drop the entities' tables, or everything. */
  drop?: 'mapped' | 'all';
}

export interface LineUp extends Pairing {
  /** Tables and former view entities that no entity maps, and that the plan leaves alone. */
  unmapped: string[];
  /** Tables that no entity maps, whether or not the plan drops them. */
  strays: Table[];
}

/** Reads the database and the entities, and decides which tables are compared, kept and dropped. */
export async function lineUp(
  em: EntityManager,
  dialect: Dialect,
  metadataTable: MetadataTable,
  options: DraftOptions,
): Promise<LineUp> {
  const { renames = {} } = options;
  const { caselessTables } = dialect.traits;
  const scope = scopeOf(em, options.filter, caselessTables);
  const current = options.fromEmpty ? emptySchema() : await dialect.read();
  const wanted = describeEntities(em.dataSource, dialect);
  leaveAlone(wanted, scope.ignoresTable);
  if (options.complete) assertHasEntities(em);
  if (caselessTables) {
    const declared = [...wanted.tables.keys(), ...wanted.views.keys(), ...wanted.unsynchronized];
    respell(current, [...Object.keys(renames), ...declared]);
  }
  const formerViewEntities = await metadataTable.restoreWording(current);

  const origins = findOrigins(current, wanted, renames, dialect);
  const mappedViews = [...wanted.views.keys()].filter((name) => current.views.has(name));
  const mapped = new Set([...origins.tables.values(), ...mappedViews]);
  const isInReach = (name: string): boolean => dialect.isHome(name) && !scope.ignoresTable(name);
  const isUnmapped = (name: string): boolean =>
    isInReach(name) &&
    !mapped.has(name) &&
    !wanted.unsynchronized.has(name) &&
    !scope.isInternal(name);
  const unmapped = [...current.tables.keys(), ...formerViewEntities].filter(isUnmapped).sort();

  const dropping = new Set(options.complete ? unmapped : []);
  if (options.drop) {
    const everything = [...current.tables.keys(), ...current.views.keys()].filter(isInReach);
    const others = options.drop === 'all' ? everything : [];
    for (const name of [...mapped, ...others]) dropping.add(name);
    for (const part of [wanted.tables, wanted.views, origins.tables]) part.clear();
  }
  return {
    current,
    wanted,
    origins,
    dropping,
    dialect,
    scope,
    unmapped: unmapped.filter((name) => !dropping.has(name)),
    strays: unmapped.flatMap((name) => current.tables.get(name) ?? []),
  };
}

export function leaveAlone(wanted: EntitySchemaModel, isExempt: (name: string) => boolean): void {
  for (const name of [...wanted.tables.keys(), ...wanted.views.keys()].filter(isExempt)) {
    for (const part of [wanted.tables, wanted.views, wanted.entities]) part.delete(name);
    wanted.unsynchronized.add(name);
  }
}

function assertHasEntities(em: EntityManager): void {
  if (em.dataSource.entityMetadatas.length > 0) return;
  throw new BundleError(
    'NO_ENTITIES',
    'No entities were found, so a complete update would drop every table. ' +
      'Check the paths under doctrine.driver.',
  );
}
