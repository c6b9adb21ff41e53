export interface RecordedQuery {
  sql: string;
  parameters?: unknown;
  milliseconds: number;
  error?: unknown;
}

export interface RepeatedQuery {
  sql: string;
  count: number;
}

const WORTH_A_WARNING = 3;

/**
 * Reads that ran several times with only their values changed: the mark of a query inside a loop.
 */
export function repeatedQueries(queries: RecordedQuery[]): RepeatedQuery[] {
  const counts = new Map<string, number>();
  for (const { sql } of queries.filter((query) => /^\s*select\b/i.test(query.sql))) {
    const shape = withoutValues(sql);
    counts.set(shape, (counts.get(shape) ?? 0) + 1);
  }
  return [...counts]
    .filter(([, count]) => count >= WORTH_A_WARNING)
    .map(([sql, count]) => ({ sql, count }));
}

/** TypeORM writes some values, such as numeric ids, into the SQL itself. */
function withoutValues(sql: string): string {
  return sql
    .replace(/'(?:[^']|'')*'|\$\d+|\b\d+(?:\.\d+)?\b/g, '?')
    .replace(/\?(?:\s*,\s*\?)+/g, '?');
}
