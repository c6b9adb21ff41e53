import type { QueryRunner } from 'typeorm';
import { queryRow, queryText } from '../../schema/dialects/mysql/server.js';
import { quote } from '../../schema/dialects/mysql/sql.js';
import { keysAddedBy } from '../../schema/online/foreign-keys.js';
import type { TableName } from '../../schema/statements/cursor.js';
import type { Definition } from '../../schema/statements/definition.js';
import { hasErrorNumber } from '../../schema/statements/server-errors.js';
import { textOf } from '../../schema/statements/tokens.js';

/** The two ends of a foreign key do not fit, in the words of MariaDB, MySQL 5.7 and MySQL 8. */
const ILL_FORMED_KEY = [1005, 1215, 3780];
const TEXT_TYPE = /^ ((?:var)?char\(\d+\))(?: CHARACTER SET \w+)?(?: COLLATE \w+)?/;

export function isIllFormedKey(error: unknown): boolean {
  return hasErrorNumber(error, ...ILL_FORMED_KEY);
}

/**
 * A generated file cannot know which collation a key has on another database. This gives the
 * statement that adds its foreign keys and lets their columns take the collations of the keys,
 * if they differ and the columns are still empty. `pathOf` names a table as SQL.
 */
export async function withMatchingCollations(
  runner: QueryRunner,
  definition: Definition,
  pathOf: (table: TableName) => string,
): Promise<string | undefined> {
  const child = pathOf(definition.table);
  const clauses = new Set<string>();
  for (const { columns, parent, parentColumns } of keysAddedBy(definition) ?? []) {
    for (const [position, column] of columns.entries()) {
      const wanted = await collationOf(runner, pathOf(parent), parentColumns[position]);
      if (!wanted || wanted === (await collationOf(runner, child, column))) continue;
      const redefined = await redefine(runner, child, quote(column), wanted);
      if (redefined) clauses.add(`MODIFY ${redefined}`);
    }
  }
  return clauses.size > 0 ? [textOf(definition.tokens), ...clauses].join(', ') : undefined;
}

async function collationOf(
  runner: QueryRunner,
  table: string,
  column = '',
): Promise<string | null | undefined> {
  const rows = await queryText(runner, `SHOW FULL COLUMNS FROM ${table}`);
  return rows.find(({ Field }) => Field?.toLowerCase() === column.toLowerCase())?.Collation;
}

async function redefine(
  runner: QueryRunner,
  table: string,
  column: string,
  collation: string,
): Promise<string | undefined> {
  const values = `SELECT 1 FROM ${table} WHERE ${column} IS NOT NULL LIMIT 1`;
  if ((await queryText(runner, values)).length > 0) return undefined;
  const shown = (await queryRow(runner, `SHOW CREATE TABLE ${table}`))['Create Table'] ?? '';
  const line = shown.split('\n').find((each) => each.startsWith(`  ${column} `)) ?? '';
  const attributes = line.slice(column.length + 2).replace(/,$/, '');
  if (!TEXT_TYPE.test(attributes)) return undefined;
  return column + attributes.replace(TEXT_TYPE, ` $1 COLLATE ${collation}`);
}
