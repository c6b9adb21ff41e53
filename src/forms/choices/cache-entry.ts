import { createHash } from 'node:crypto';
import type { TableCacheEntry } from '../../orm/ambient/types.js';
import { dataSourceOf } from '../../typeorm-internals/new-names.js';
import type { Builder } from './choice-query.js';

/** Bounds how long a write that bypasses the manager goes unseen. */
const DEFAULT_TTL = 60_000;

/** The entry is named after the query and its parameters, so two scopes never share one. */
export function cacheEntryFor(
  query: Builder,
  variant: unknown,
  ttl = DEFAULT_TTL,
): TableCacheEntry {
  const [sql, parameters] = query.getQueryAndParameters();
  const identity = JSON.stringify([sql, parameters, variant], (_, value: unknown) =>
    typeof value === 'bigint' ? `${value}n` : value,
  );
  // Searching the text also finds the tables of subqueries. A false match only costs a reload.
  const text = sql.toLowerCase();
  const tables = dataSourceOf(query)
    .entityMetadatas.map(({ tableName }) => tableName)
    .filter((name) => text.includes(name.toLowerCase()));
  return {
    key: `options:${createHash('sha256').update(identity).digest('base64url')}`,
    tables: [...new Set(tables)],
    ttl,
  };
}
