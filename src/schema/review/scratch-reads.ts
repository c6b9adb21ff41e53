import { queryText } from '../dialects/mysql/server.js';
import { literal } from '../dialects/mysql/sql.js';
import type { Located } from '../rehearse/catalog.js';
import { CannotRehearse } from '../rehearse/containment.js';
import type { TableName } from '../statements/cursor.js';
import { isAnswer } from '../statements/server-errors.js';
import { sourcesIn } from '../statements/sources.js';
import { textOf, type Token } from '../statements/tokens.js';
import type { Tables } from './tables.js';

/** Copies a table of the session's database. Nothing if no copy can show how it will be. */
export async function copyForReading(
  tables: Tables,
  name: TableName,
): Promise<Located | undefined> {
  const { scratch } = tables;
  const place = scratch.locate(name);
  if (!tables.isAtHome(place) || (await tables.get(place)).isLost) return undefined;
  try {
    await scratch.copier.copy(place);
    return place;
  } catch (error) {
    if (error instanceof CannotRehearse) return undefined;
    throw error;
  }
}

/** Puts a migration's query to the scratch, and gives the rows with the real names in them. */
export async function askScratch({ scratch }: Tables, sql: string): Promise<object[]> {
  const { runner, translator } = scratch;
  // It may call a function that writes.
  await runner.query('START TRANSACTION READ ONLY');
  const rows: object[] = await runner.query(sql).finally(() => runner.query('ROLLBACK'));
  const restore = ([key, value]: [string, unknown]): [string, unknown] => [
    key,
    typeof value === 'string' ? translator.restore(value) : value,
  ];
  return rows.map((row) => Object.fromEntries(Object.entries(row).map(restore)));
}

/** The names of the scratch's tables and views, as `scratchNameOf` gives them. */
export async function namesInScratch({ scratch }: Tables): Promise<string[]> {
  const rows = await queryText<{ name: string }>(
    scratch.runner,
    `SELECT TABLE_NAME AS name FROM information_schema.TABLES
     WHERE TABLE_SCHEMA = ${literal(scratch.place.database)}`,
  );
  return rows.map(({ name }) => scratch.catalog.fold(name));
}

/**
 * Answers a query of tables that the run has made and not filled, as a history does on a new
 * database. Only in a scratch database do the query's own names lead to the copies.
 */
export async function readEmptyTables(
  tables: Tables,
  query: Token[],
): Promise<object[] | undefined> {
  const sources = sourcesIn(query);
  const isUnsure = tables.doubt !== undefined || sources.length === 0 || mayReachFurther(query);
  if (isUnsure || tables.scratch.place.prefix) return undefined;
  for (const source of sources) {
    const table = await tables.get(source);
    if (source.database || table.origin || table.hasInserts) return undefined;
    // A view has no structure, and may read any rows.
    const isTable = (await copyForReading(tables, source)) && (await tables.structureOf(table));
    if (!isTable) return undefined;
  }
  try {
    return await askScratch(tables, textOf(query));
  } catch (error) {
    // It may call a stored function, and the scratch has none.
    if (isAnswer(error)) return undefined;
    throw error;
  }
}

/** By a variable, a TABLE statement or a stored function with the name of its database. */
function mayReachFurther(query: Token[]): boolean {
  return query.some(
    ({ key }, at) => key === '@' || key === 'TABLE' || (key === '.' && query[at + 2]?.key === '('),
  );
}
