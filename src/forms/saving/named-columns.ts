import type { EntityManager } from 'typeorm';
import { isMysqlFamily } from '../../orm/sql/platform.js';
import type { Column } from '../mapping/column.js';
import type { Table } from '../mapping/table.js';
import { driverErrorOf, type Violation } from './violations.js';

/** The columns that a database's error speaks of. */
export async function columnsNamedBy(
  em: EntityManager,
  table: Table,
  violation: Violation,
  error: unknown,
): Promise<Column[]> {
  const names = (await namesIn(em, table, violation, error))?.split(',').map(bareName) ?? [];
  return table.columns.filter(({ metadata }) =>
    names.includes(metadata.databaseName.toLowerCase()),
  );
}

/** The names as the server spells them, joined by commas. */
async function namesIn(
  em: EntityManager,
  table: Table,
  violation: Violation,
  error: unknown,
): Promise<string | undefined> {
  const { message, detail } = driverErrorOf(error);
  const text = String(message);
  if (table.platform === 'postgres') return /\((.*?)\)=\(/s.exec(String(detail))?.[1];
  if (violation === 'reference') return /FOREIGN KEY \((.*?)\) REFERENCES/.exec(text)?.[1];
  if (violation === 'value') return /for column (\S+) at row \d+$/.exec(text)?.[1];
  if (violation !== 'duplicate') return undefined;
  return isMysqlFamily(table.platform) ? indexColumns(em, table, text) : text.replace(/^.*?: /, '');
}

function bareName(name: string): string {
  const unqualified = name.slice(name.lastIndexOf('.') + 1);
  return unqualified.replace(/[`'"]/g, '').trim().toLowerCase();
}

/**
 * From the server, because the mapping need not know the index. MySQL 8 puts the table's name
 * before the index's.
 */
async function indexColumns(
  em: EntityManager,
  { metadata }: Table,
  message: string,
): Promise<string> {
  const index = /'([^']*)'[^']*$/.exec(message)?.[1] ?? '';
  const rows = await em.query<{ name: string }[]>(
    `SELECT COLUMN_NAME AS name FROM information_schema.STATISTICS
     WHERE TABLE_SCHEMA = ${metadata.database ? '?' : 'DATABASE()'} AND TABLE_NAME = ?
       AND ? IN (INDEX_NAME, CONCAT(TABLE_NAME, '.', INDEX_NAME))`,
    [...(metadata.database ? [metadata.database] : []), metadata.tableName, index],
  );
  return rows.map(({ name }) => name).join();
}
