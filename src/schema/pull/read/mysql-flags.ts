import type { QueryRunner } from 'typeorm';
import { queryRow } from '../../dialects/mysql/server.js';
import { quote } from '../../dialects/mysql/sql.js';
import type { Column, Table } from '../../model/schema.js';
import { isTableFault } from './unreadable.js';

/** Enough to tell a small number from a flag, without scanning a large table. */
const SAMPLE_ROWS = 10_000;

/**
 * The columns that may be booleans. `BOOLEAN` is MySQL's other name for `tinyint(1)`, but old
 * schemas also keep states and keys in that type, and TypeORM would read each of those as `true`.
 */
export async function readFlags(runner: QueryRunner, tables: Table[]): Promise<Set<Column>> {
  const flags = new Set<Column>();
  const keys = tables.flatMap(({ foreignKeys }) => foreignKeys);
  for (const table of tables) {
    const tiny = table.columns.filter(looksLikeFlag);
    if (tiny.length === 0) continue;
    const keyColumns = [
      ...table.primaryKey.columns,
      ...table.foreignKeys.flatMap(({ columns }) => columns),
      ...keys.flatMap(({ parent, parentColumns }) => (parent === table.name ? parentColumns : [])),
    ];
    const candidates = tiny.filter(({ name }) => !keyColumns.includes(name));
    for (const column of await holdingOnlyFlags(runner, table, candidates)) flags.add(column);
  }
  return flags;
}

function looksLikeFlag(column: Column): boolean {
  const startsAsFlag = ['0', '1', undefined].includes(column.default);
  const isTiny = column.type === 'tinyint' && column.displayWidth === 1;
  return isTiny && startsAsFlag && !column.autoIncrement;
}

async function holdingOnlyFlags(
  runner: QueryRunner,
  table: Table,
  columns: Column[],
): Promise<Column[]> {
  if (columns.length === 0) return [];
  const names = columns.map(({ name }) => quote(name));
  const tests = names.map((name, position) => `MAX(${name} NOT IN (0, 1)) AS other${position}`);
  const sample = `SELECT ${names.join(', ')} FROM ${quote(table.name)} LIMIT ${SAMPLE_ROWS}`;
  try {
    const row = await queryRow(runner, `SELECT ${tests.join(', ')} FROM (${sample}) AS sample`);
    return columns.filter((_, position) => row[`other${position}`] !== '1');
  } catch (error) {
    // A number is right whatever the rows hold.
    if (isTableFault(error)) return [];
    throw error;
  }
}
