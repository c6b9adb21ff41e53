import type { QueryRunner } from 'typeorm';

import { doubleQuote } from './sql-text.js';

/**
 * Creates `typeorm_metadata`, given its name as SQL. On MySQL it gets a key that TypeORM's own
 * lacks, since many hosts set `sql_require_primary_key`. TypeORM names the columns it writes.
 */
export function metadataTableSql(table: string, isMysql: boolean): string {
  const quote = isMysql ? (name: string): string => `\`${name}\`` : doubleQuote;
  const text = isMysql ? 'varchar(255)' : 'varchar';
  const columns = [
    `${quote('type')} ${text} NOT NULL`,
    ...['database', 'schema', 'table', 'name'].map((name) => `${quote(name)} ${text}`),
    `${quote('value')} text`,
  ];
  if (isMysql) columns.push('`id` bigint unsigned NOT NULL AUTO_INCREMENT PRIMARY KEY');
  const options = isMysql ? ' ENGINE=InnoDB CHARACTER SET utf8mb4' : '';
  return `CREATE TABLE IF NOT EXISTS ${table} (${columns.join(', ')})${options}`;
}

/** Its rows only repeat how the entities word things, so dropping them loses nothing. */
export function isMetadataTable({ dataSource }: QueryRunner, name: string): boolean {
  return name.toLowerCase() === dataSource.metadataTableName.toLowerCase();
}
