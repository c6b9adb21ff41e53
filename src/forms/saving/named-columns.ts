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
  const names = await namesIn(em, table, violation, error);
  return columnsCalled(table, names?.split(',') ?? []);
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

/** The CHECK constraint that an error speaks of, and the columns in its expression. */
export async function failedCheck(
  em: EntityManager,
  table: Table,
  error: unknown,
): Promise<{ constraint: string; columns: Column[] }> {
  const { message } = driverErrorOf(error);
  const [, quotedName, plainName] =
    /constraint (?:['"`](.+?)['"`]|failed: (.+))/is.exec(String(message)) ?? [];
  const constraint = quotedName ?? plainName ?? '';
  const mapped = table.metadata.checks.find(({ name }) => name === constraint)?.expression;
  // A constraint without a name goes by its column on MariaDB, and by its expression on SQLite.
  const expression = mapped ?? (await checkOnServer(em, table, constraint)) ?? constraint;
  const words = expression.replace(/'[^']*'/g, ' ').match(/`[^`]+`|"[^"]+"|[\p{L}\d_$]+/gu) ?? [];
  return { constraint, columns: columnsCalled(table, words) };
}

async function checkOnServer(
  em: EntityManager,
  { metadata, platform }: Table,
  name: string,
): Promise<string | undefined> {
  if (!isMysqlFamily(platform)) return undefined;
  // MariaDB's names are unique within a table, and MySQL's within a database.
  const inTable = platform === 'mariadb' ? [metadata.tableName] : [];
  const rows = await em.query<{ clause: string }[]>(
    `SELECT CHECK_CLAUSE AS clause FROM information_schema.CHECK_CONSTRAINTS
     WHERE CONSTRAINT_SCHEMA = COALESCE(?, DATABASE()) AND CONSTRAINT_NAME = ?
     ${inTable.length > 0 ? 'AND TABLE_NAME = ?' : ''}`,
    [metadata.database ?? null, name, ...inTable],
  );
  return rows[0]?.clause;
}

function columnsCalled(table: Table, spellings: readonly string[]): Column[] {
  const names = spellings.map(bareName);
  return table.columns.filter(({ metadata }) =>
    names.includes(metadata.databaseName.toLowerCase()),
  );
}
