import type { QueryRunner } from 'typeorm';
import { platformOf } from '../../orm/sql/platform.js';
import { doubleQuote } from '../model/sql-text.js';
import type { TableName } from '../statements/cursor.js';

const MYSQL = `SELECT COLUMN_NAME AS name, COLUMN_KEY = 'PRI' AS is_key
  FROM information_schema.COLUMNS WHERE TABLE_SCHEMA = COALESCE(?, DATABASE()) AND TABLE_NAME = ?
    AND COALESCE(GENERATION_EXPRESSION, '') = '' ORDER BY ORDINAL_POSITION`;
const POSTGRES = `SELECT attname AS name, EXISTS (SELECT FROM pg_index
    WHERE indrelid = attrelid AND indisprimary AND attnum = ANY(indkey)) AS is_key
  FROM pg_attribute WHERE attrelid = to_regclass($1)
    AND attrelid NOT IN (SELECT oid FROM pg_class WHERE relpersistence = 't')
    AND attnum > 0 AND NOT attisdropped AND attgenerated = '' ORDER BY attnum`;
const SQLITE = "SELECT name, pk AS is_key FROM pragma_table_info(?, 'main')";

/** The columns that are not computed. None if there is no such table, or only a temporary one. */
export async function storedColumnsOf(
  runner: QueryRunner,
  { database, name }: TableName,
): Promise<{ name: string; isKey: boolean }[]> {
  const ask = (): Promise<{ name: unknown; is_key: unknown }[]> => {
    const platform = platformOf(runner.dataSource);
    if (platform === 'sqlite') return runner.query(SQLITE, [name]);
    if (platform !== 'postgres') return runner.query(MYSQL, [database ?? null, name]);
    return runner.query(POSTGRES, [[database ?? [], name].flat().map(doubleQuote).join('.')]);
  };
  return (await ask()).map((row) => ({ name: String(row.name), isKey: Number(row.is_key) > 0 }));
}
