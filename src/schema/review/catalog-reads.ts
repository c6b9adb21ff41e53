import { literal, parseLiteral } from '../dialects/mysql/sql.js';
import type { Located } from '../rehearse/catalog.js';
import { CannotRehearse } from '../rehearse/containment.js';
import { Cursor } from '../statements/cursor.js';
import { sourcesIn } from '../statements/sources.js';
import { hasName, textOf, type Token } from '../statements/tokens.js';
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

/**
 * Answers a query of information_schema as the tables will be, which is how `hasColumn()`,
 * `getTable()` and the methods built on them learn about a table. Resolves to nothing unless the
 * query names each of its tables, as in `TABLE_SCHEMA = 'shop' AND TABLE_NAME = 'item'`.
 */
export async function readCatalog(tables: Tables, query: Token[]): Promise<object[] | undefined> {
  const { scratch } = tables;
  const { catalog, translator, runner, server } = scratch;
  const pairs = namedTablesIn(query);
  const isExact = pairs.length === sourcesIn(query).length;
  if (!isExact || ABOUT_THE_ROWS.some((name) => hasName(query, name))) return undefined;

  const tokens = query.map((token) => ({ ...token }));
  for (const [schema, name] of pairs) {
    const place: Located = { database: schema.value ?? server.database, name: name.value ?? '' };
    const isHome = catalog.fold(place.database) === catalog.fold(server.database);
    if (!isHome || (await tables.get(place)).isLost) return undefined;
    try {
      await scratch.copier.copy(place);
    } catch (error) {
      if (error instanceof CannotRehearse) return undefined;
      throw error;
    }
    replace(tokens, schema, catalog.fold(scratch.place.database));
    replace(tokens, name, tables.scratchNameOf(place));
  }

  // The query is the migration's, and may call a function that writes.
  await runner.query('START TRANSACTION READ ONLY');
  const rows: object[] = await runner.query(textOf(tokens)).finally(() => runner.query('ROLLBACK'));
  const restore = ([key, value]: [string, unknown]): [string, unknown] => [
    key,
    typeof value === 'string' ? translator.restore(value) : value,
  ];
  return rows.map((row) => Object.fromEntries(Object.entries(row).map(restore)));
}

function replace(tokens: Token[], { start, end }: Comparison, value: string): void {
  for (const [offset, token] of tokens.slice(start, end).entries())
    token.text = offset === 0 ? literal(value) : '';
}

function namedTablesIn(tokens: Token[]): [schema: Comparison, name: Comparison][] {
  const comparisons = [...tokens.keys()].flatMap((at) => comparisonAt(tokens, at) ?? []);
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
  const value = parseLiteral(tokens[start]?.text ?? '');
  return value === undefined ? undefined : { column, value, start, end: start + 1 };
}
