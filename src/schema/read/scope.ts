import type { EntityManager } from 'typeorm';
import { contextOf } from '../../orm/ambient/manager-context.js';

type Pattern = string | RegExp;

/** Where typeorm-extension records the seeders that have `track = true`. */
const SEED_HISTORY = 'seeds';

/** What the planner must leave alone. */
export interface Scope {
  /** The histories of migrations and seeds, and TypeORM's own tables. */
  isInternal(table: string): boolean;
  ignoresTable(table: string): boolean;
  /** Also asked about foreign keys and checks that no entity declares. */
  ignoresIndex(table: string, name: string): boolean;
  lockTimeout?: number;
}

export function scopeOf(em: EntityManager, filter?: RegExp): Scope {
  const context = contextOf(em);
  const settings = context?.configuration.schema;
  const { options, metadataTableName } = em.dataSource;
  const history = context?.migrations?.table_name ?? options.migrationsTableName ?? 'migrations';
  const cacheTable =
    (typeof options.cache === 'object' && options.cache.tableName) || 'query-result-cache';
  const tracksSeeds =
    context?.hasSeeds &&
    !em.dataSource.entityMetadatas.some(({ tableName }) => tableName === SEED_HISTORY);
  const isInternal = matcher([
    history,
    `${history}_bundle_*`,
    metadataTableName,
    cacheTable,
    ...(tracksSeeds ? [SEED_HISTORY] : []),
  ]);
  const ignoresTable = matcher(settings?.ignore_tables);
  const ignoresIndex = matcher(settings?.ignore_indexes);
  return {
    isInternal: (table) => isInternal(table) || isInternal(table.slice(table.indexOf('.') + 1)),
    ignoresTable: (table) => ignoresTable(table) || table.search(filter ?? '') < 0,
    ignoresIndex: (table, name) => ignoresIndex(name) || ignoresIndex(`${table}.${name}`),
    lockTimeout: settings?.lock_timeout,
  };
}

function matcher(patterns: Pattern[] = []): (name: string) => boolean {
  const expressions = patterns.map((pattern) =>
    typeof pattern === 'string'
      ? new RegExp(`^${pattern.replace(/[.+?^${}()|[\]\\]/g, '\\$&').replaceAll('*', '.*')}$`)
      : pattern,
  );
  // Unlike `test`, `search` keeps no state in a global expression.
  return (name) => expressions.some((expression) => name.search(expression) >= 0);
}
