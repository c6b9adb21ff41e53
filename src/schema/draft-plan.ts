import type { EntityManager, QueryRunner } from 'typeorm';
import { BundleError } from '../support/bundle-error.js';
import type { ScriptedChange } from './model/changes.js';
import type { Dialect } from './model/dialect.js';
import { diffSchemas } from './diff/diff-schemas.js';
import { pairTables, type Comparison, type Pairing } from './diff/pair-tables.js';
import { findOrigins } from './diff/renames.js';
import { warnAboutViews } from './diff/view-changes.js';
import { describeEntities, type EntitySchemaModel } from './read/entity-schema.js';
import { MetadataTable } from './diff/metadata-table.js';
import { emptySchema, type Table } from './model/schema.js';
import { openDialect } from './dialects/open-dialect.js';
import type { PlanOptions } from './model/plan.js';
import { scopeOf } from './read/scope.js';

export interface DraftOptions extends PlanOptions {
  /** Plans to drop the entities' tables, or everything. */
  drop?: 'mapped' | 'all';
}

/** A plan before any row has been looked at. */
export interface Draft {
  dialect: Dialect;
  comparison: Comparison;
  scripted: ScriptedChange[];
  unmapped: string[];
  /** Tables that no entity maps, whether or not the plan drops them. */
  strays: Table[];
  warnings: string[];
}

export async function draftPlan(
  em: EntityManager,
  runner: QueryRunner,
  options: DraftOptions,
): Promise<Draft> {
  const dialect = await openDialect(runner);
  const scope = scopeOf(em, options.filter);
  const current = options.fromEmpty ? emptySchema() : await dialect.read();
  const metadataTable = new MetadataTable(runner, dialect);
  const formerViewEntities = await metadataTable.restoreWording(current);
  const wanted = describeEntities(em.dataSource, dialect);
  for (const name of [...wanted.tables.keys(), ...wanted.views.keys()])
    if (scope.ignoresTable(name)) leaveAlone(wanted, name);
  if (options.complete && em.dataSource.entityMetadatas.length === 0) {
    throw new BundleError(
      'NO_ENTITIES',
      'No entities were found, so a complete update would drop every table. Check the paths under doctrine.driver.',
    );
  }

  const origins = findOrigins(current, wanted, options.renames ?? {}, dialect);
  const mapped = new Set([
    ...origins.tables.values(),
    ...[...wanted.views.keys()].filter((name) => current.views.has(name)),
  ]);
  const isUnmapped = (name: string): boolean =>
    !mapped.has(name) &&
    !wanted.unsynchronized.has(name) &&
    dialect.isHome(name) &&
    !scope.isInternal(name) &&
    !scope.ignoresTable(name);
  const unmapped = [...current.tables.keys(), ...formerViewEntities].filter(isUnmapped).sort();

  const dropping = new Set(options.complete ? unmapped : []);
  if (options.drop) {
    const everything = [...current.tables.keys(), ...current.views.keys()].filter(
      (name) => dialect.isHome(name) && !scope.ignoresTable(name),
    );
    for (const name of [...mapped, ...(options.drop === 'all' ? everything : [])])
      dropping.add(name);
    for (const part of [wanted.tables, wanted.views, origins.tables]) part.clear();
  }

  const pairing: Pairing = { current, wanted, origins, dropping, dialect, scope };
  const comparison = await pairTables(pairing);
  const changes = diffSchemas(comparison, pairing);
  for (const change of options.fromEmpty ? changes : []) {
    // A table that the planner never creates is someone else's to provide.
    if (change.kind === 'add-foreign-key' && wanted.unsynchronized.has(change.key.parent))
      change.obstacle = undefined;
  }
  await dialect.rehearse?.(changes, comparison, !options.fromEmpty);
  const breakages = [
    ...warnAboutViews(current, wanted, changes),
    ...((await dialect.warn?.(changes, comparison)) ?? []),
  ];
  return {
    dialect,
    comparison,
    scripted: [
      ...dialect.script(changes, comparison),
      ...(options.drop === 'all' ? [] : metadataTable.script(changes, comparison)),
    ],
    unmapped: unmapped.filter((name) => !dropping.has(name)),
    strays: unmapped.flatMap((name) => current.tables.get(name) ?? []),
    warnings: [...(options.drop ? [] : wanted.warnings), ...breakages],
  };
}

/** The changes that would make, in an empty database, what this one has. */
export async function draftCopy(
  em: EntityManager,
  runner: QueryRunner,
  filter?: RegExp,
): Promise<ScriptedChange[]> {
  const scope = scopeOf(em, filter);
  const reader = await openDialect(runner);
  const existing = await reader.read();
  await new MetadataTable(runner, reader).restoreWording(existing);
  const wanted: EntitySchemaModel = {
    ...existing,
    entities: new Map(),
    unsynchronized: new Set(),
    warnings: [],
  };
  for (const name of [...wanted.tables.keys(), ...wanted.views.keys()])
    if (scope.isInternal(name) || scope.ignoresTable(name)) leaveAlone(wanted, name);

  const dialect = await openDialect(runner);
  const current = emptySchema();
  const pairing: Pairing = {
    current,
    wanted,
    origins: findOrigins(current, wanted, {}, dialect),
    dropping: new Set(),
    dialect,
    scope,
  };
  const comparison = await pairTables(pairing);
  const changes = diffSchemas(comparison, pairing);
  return [
    ...dialect.script(changes, comparison),
    ...new MetadataTable(runner, dialect).script(changes, comparison),
  ];
}

function leaveAlone(wanted: EntitySchemaModel, name: string): void {
  for (const part of [wanted.tables, wanted.views, wanted.entities]) part.delete(name);
  wanted.unsynchronized.add(name);
}
