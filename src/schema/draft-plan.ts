import type { EntityManager, QueryRunner } from 'typeorm';
import { isMysqlFamily, platformOf } from '../orm/sql/platform.js';
import { openDialect } from './dialects/open-dialect.js';
import { diffSchemas } from './diff/diff-schemas.js';
import { leaveAlone, lineUp, type DraftOptions } from './diff/line-up.js';
import { MetadataTable } from './diff/metadata-table.js';
import { pairTables, type Pairing } from './diff/pair-tables.js';
import { findOrigins } from './diff/renames.js';
import { warningsAbout } from './diff/warnings.js';
import type { Change, ScriptedChange } from './model/changes.js';
import type { Comparison } from './model/comparison.js';
import type { Dialect } from './model/dialect.js';
import { emptySchema, type Table } from './model/schema.js';
import type { EntitySchemaModel } from './read/entity-schema.js';
import { scopeOf } from './read/scope.js';
import { removeLeftovers } from './rehearse/leftovers.js';
import { rehearsePlan, type RehearsalOptions } from './rehearse/rehearse-plan.js';
import type { Cost } from './statements/algorithms.js';

export type { DraftOptions };

/** A plan before any row has been looked at. */
export interface Draft {
  dialect: Dialect;
  comparison: Comparison;
  scripted: ScriptedChange[];
  /** What the rehearsal learnt about the changes that it ran. */
  costs: Map<Change, Cost>;
  unmapped: string[];
  /** Tables that no entity maps, whether or not the plan drops them. */
  strays: Table[];
  warnings: string[];
}

export async function draftPlan(
  em: EntityManager,
  runner: QueryRunner,
  options: DraftOptions,
  only?: RehearsalOptions['only'],
): Promise<Draft> {
  const isMysql = isMysqlFamily(platformOf(runner.dataSource));
  if (isMysql) await removeLeftovers(runner);
  const dialect = await openDialect(runner);
  const metadataTable = new MetadataTable(runner, dialect);
  const pairing = await lineUp(em, dialect, metadataTable, options);
  const { wanted, unmapped, strays } = pairing;
  const comparison = await pairTables(pairing);
  const changes = diffSchemas(comparison, pairing);
  for (const change of options.fromEmpty ? changes : []) {
    // A table that the planner never creates is someone else's to provide.
    if (change.kind === 'add-foreign-key' && wanted.unsynchronized.has(change.key.parent))
      change.obstacle = undefined;
  }
  const breakages = await warningsAbout(changes, comparison, pairing);
  const scripted = [
    ...dialect.script(changes, comparison),
    ...(options.drop === 'all' ? [] : metadataTable.script(changes, comparison)),
  ];
  const warnings = [...(options.drop ? [] : wanted.warnings), ...breakages];
  const draft = { dialect, comparison, scripted, costs: new Map(), unmapped, strays, warnings };
  // Only MySQL cannot undo half a plan. Dropping everything would mean copying everything first.
  if (!isMysql || options.drop || scripted.length === 0) return draft;

  const { fromEmpty } = options;
  const rehearsal = await rehearsePlan(runner, scripted, comparison, { fromEmpty, only });
  for (const [change, objection] of rehearsal.objections) change.obstacle = objection;
  warnings.push(...rehearsal.warnings);
  return { ...draft, scripted: rehearsal.steps, costs: rehearsal.costs };
}

/** The changes that would make, in an empty database, what this one has. */
export async function draftCopy(
  em: EntityManager,
  runner: QueryRunner,
  filter?: RegExp,
): Promise<ScriptedChange[]> {
  const reader = await openDialect(runner);
  const scope = scopeOf(em, filter, reader.traits.caselessTables);
  const existing = await reader.read();
  await new MetadataTable(runner, reader).restoreWording(existing);
  const wanted: EntitySchemaModel = {
    ...existing,
    entities: new Map(),
    unsynchronized: new Set(),
    warnings: [],
  };
  leaveAlone(wanted, (name) => scope.isInternal(name) || scope.ignoresTable(name));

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
