import { createHash } from 'node:crypto';
import type { QueryRunner } from 'typeorm';
import { isMysqlFamily, platformOf } from '../../orm/sql/platform.js';
import { causesOf } from '../../support/bundle-error.js';
import { doubleQuote } from '../model/sql-text.js';

const ABSENT = 'absent';

const POSTGRES_DEFINITION = `
  SELECT concat_ws(' ', attname, format_type(atttypid, atttypmod), attnotnull, attcollation,
      pg_get_expr(adbin, adrelid)) AS part
    FROM pg_attribute LEFT JOIN pg_attrdef ON adrelid = attrelid AND adnum = attnum
    WHERE attrelid = to_regclass($1) AND attnum > 0 AND NOT attisdropped
  UNION ALL SELECT conname || pg_get_constraintdef(oid)
    FROM pg_constraint WHERE conrelid = to_regclass($1)
  UNION ALL SELECT pg_get_indexdef(indexrelid) FROM pg_index WHERE indrelid = to_regclass($1)
  ORDER BY 1`;

/** A value that changes when the definition of a table or view does, and not when its rows do. */
export async function fingerprintTable(runner: QueryRunner, table: string): Promise<string> {
  const definition = await definitionOf(runner, table);
  return definition ? createHash('sha256').update(definition).digest('hex').slice(0, 32) : ABSENT;
}

async function definitionOf(runner: QueryRunner, table: string): Promise<string> {
  const platform = platformOf(runner.dataSource);
  if (isMysqlFamily(platform)) return mysqlDefinition(runner, table);
  const parts: { part: string }[] =
    platform === 'postgres'
      ? await runner.query(POSTGRES_DEFINITION, [table.split('.').map(doubleQuote).join('.')])
      : await runner.query(
          'SELECT sql AS part FROM sqlite_master WHERE tbl_name = ? ORDER BY name',
          [table],
        );
  return parts.map(({ part }) => part).join('\n');
}

async function mysqlDefinition(runner: QueryRunner, table: string): Promise<string> {
  const path = table.split('.').map((name) => runner.dataSource.driver.escape(name));
  try {
    const [row] = await runner.query(`SHOW CREATE TABLE ${path.join('.')}`);
    return String(row['Create Table'] ?? row['Create View']).replace(
      /^(\) ENGINE=\S+) AUTO_INCREMENT=\d+/m,
      '$1',
    );
  } catch (error) {
    if (causesOf(error).some(({ code }) => code === 'ER_NO_SUCH_TABLE')) return '';
    throw error;
  }
}
