import { literal } from '../dialects/mysql/sql.js';
import { Cursor } from '../statements/cursor.js';
import { sourcesIn } from '../statements/sources.js';
import { hasName, stringIn, textOf, type Token } from '../statements/tokens.js';
import { askScratch, copyForReading } from './scratch-reads.js';
import type { Tables } from './tables.js';

/** `column = value` in a query. */
interface Comparison {
  column: string;
  /** Absent for `DATABASE()`. */
  value?: string;
  /** The positions of the value, and the position after it. */
  start: number;
  end: number;
}

/** What an empty copy has otherwise than the real table. */
const ABOUT_THE_ROWS = ['table_rows', 'auto_increment', 'data_length', 'cardinality'];
const PARENT_SCHEMA = /^(referenced_table|unique_constraint)_schema$/;

/**
 * Answers a query of information_schema as the tables will be, which is how `hasColumn()`,
 * `getTable()` and the methods built on them learn about a table. Resolves to nothing unless the
 * query names each of its tables, as in `TABLE_SCHEMA = 'shop' AND TABLE_NAME = 'item'`.
 */
export async function readCatalog(tables: Tables, query: Token[]): Promise<object[] | undefined> {
  const { catalog, server, place: scratchPlace } = tables.scratch;
  const comparisons = [...query.keys()].flatMap((at) => comparisonAt(query, at) ?? []);
  const pairs = namedTablesIn(comparisons);
  const isExact = pairs.length === sourcesIn(query).length;
  if (!isExact || ABOUT_THE_ROWS.some((name) => hasName(query, name))) return undefined;

  const tokens = query.map((token) => ({ ...token }));
  for (const [schema, name] of pairs) {
    const place = await copyForReading(tables, { database: schema.value, name: name.value ?? '' });
    if (!place) return undefined;
    replace(tokens, schema, catalog.fold(scratchPlace.database));
    replace(tokens, name, tables.scratchNameOf(place));
  }
  // The other end of a foreign key has its name in the scratch as well.
  for (const comparison of comparisons) {
    const { column, value = server.database } = comparison;
    if (column === 'referenced_table_name')
      replace(tokens, comparison, tables.scratchNameOf({ database: server.database, name: value }));
    if (!PARENT_SCHEMA.test(column)) continue;
    if (!tables.isAtHome({ database: value })) return undefined;
    replace(tokens, comparison, catalog.fold(scratchPlace.database));
  }
  return askScratch(tables, textOf(tokens));
}

function replace(tokens: Token[], { start, end }: Comparison, value: string): void {
  for (const [offset, token] of tokens.slice(start, end).entries())
    token.text = offset === 0 ? literal(value) : '';
}

function namedTablesIn(comparisons: Comparison[]): [schema: Comparison, name: Comparison][] {
  const schemas = comparisons.filter(({ column }) => /^(table|constraint)_schema$/.test(column));
  const names = comparisons.filter(({ column }) => column === 'table_name');
  if (schemas.length !== names.length) return [];
  return schemas.flatMap((schema, index) => {
    const name = names[index];
    return name ? [[schema, name]] : [];
  });
}

function comparisonAt(tokens: Token[], at: number): Comparison | undefined {
  const column = tokens[at]?.name?.toLowerCase();
  const cursor = new Cursor(tokens, at + 1);
  if (column === undefined || !cursor.take('=')) return undefined;
  const start = cursor.position;
  if (cursor.take('DATABASE ( )', 'SCHEMA ( )')) return { column, start, end: cursor.position };
  const value = stringIn(tokens[start]);
  return value === undefined ? undefined : { column, value, start, end: start + 1 };
}
