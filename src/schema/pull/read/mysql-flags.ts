import type { QueryRunner } from 'typeorm';
import { queryText } from '../../dialects/mysql/server.js';
import { quote } from '../../dialects/mysql/sql.js';
import type { Column, ForeignKey, Table } from '../../model/schema.js';
import { isTableFault } from './unreadable.js';

/** Enough to tell a small number from a flag, without scanning a large table. */
const SAMPLE_ROWS = 10_000;
const TABLES_PER_QUERY = 50;

interface Candidates {
  table: string;
  columns: Column[];
}

/**
 * The columns that may be booleans. `BOOLEAN` is MySQL's other name for `tinyint(1)`, but old
 * schemas also keep states and keys in that type, and TypeORM would read each of those as `true`.
 */
export async function readFlags(runner: QueryRunner, tables: Table[]): Promise<Set<Column>> {
  const keys = tables.flatMap(({ foreignKeys }) => foreignKeys);
  const all = tables.flatMap((table) => candidatesIn(table, keys) ?? []);
  const flags: Column[] = [];
  for (let start = 0; start < all.length; start += TABLES_PER_QUERY)
    flags.push(...(await confirm(runner, all.slice(start, start + TABLES_PER_QUERY))));
  return new Set(flags);
}

function candidatesIn(table: Table, allKeys: ForeignKey[]): Candidates | undefined {
  const isKey = ({ name }: Column): boolean =>
    [table.primaryKey, ...table.foreignKeys].some(({ columns }) => columns.includes(name)) ||
    allKeys.some((key) => key.parent === table.name && key.parentColumns.includes(name));
  const columns = table.columns.filter((column) => looksLikeFlag(column) && !isKey(column));
  return columns.length > 0 ? { table: table.name, columns } : undefined;
}

function looksLikeFlag(column: Column): boolean {
  const startsAsFlag = ['0', '1', undefined].includes(column.default);
  const isTiny = column.type === 'tinyint' && column.displayWidth === 1;
  return isTiny && startsAsFlag && !column.autoIncrement;
}

/** Those whose first rows hold nothing but 0, 1 and NULL. */
async function confirm(runner: QueryRunner, batch: Candidates[]): Promise<Column[]> {
  try {
    const sql = `${batch.map(sampleSql).join(' UNION ALL ')} ORDER BY place`;
    const rows = await queryText<{ others: string }>(runner, sql);
    return batch.flatMap(({ columns }, place) =>
      columns.filter((_, position) => rows[place]?.others[position] === '0'),
    );
  } catch (error) {
    if (!isTableFault(error)) throw error;
    // A number is right whatever the rows hold.
    if (batch.length === 1) return [];
    const flags: Column[] = [];
    for (const one of batch) flags.push(...(await confirm(runner, [one])));
    return flags;
  }
}

/** Gives one row, with a digit for each column: 1 if it holds another number. */
function sampleSql({ table, columns }: Candidates, place: number): string {
  const names = columns.map(({ name }) => quote(name));
  const digits = names.map((name) => `IFNULL(MAX(${name} NOT IN (0, 1)), 0)`);
  const sample = `SELECT ${names.join(', ')} FROM ${quote(table)} LIMIT ${SAMPLE_ROWS}`;
  const others = `CONCAT(${digits.join(', ')})`;
  return `SELECT ${place} AS place, ${others} AS others FROM (${sample}) AS sample`;
}
