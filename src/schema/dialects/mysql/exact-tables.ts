import type { QueryRunner } from 'typeorm';
import { withExactLines } from './garbled-text.js';
import { openDialect } from './mysql-dialect.js';
import { describeServer } from './server.js';

export interface ShownTable {
  name: string;
  /** As SHOW CREATE TABLE gave it. */
  sql: string;
}

/**
 * Puts back the emoji and bytes that SHOW CREATE TABLE shows as question marks, and gives a warning
 * for each column where that takes a privilege that the account lacks.
 */
export async function makeExact(runner: QueryRunner, shown: ShownTable[]): Promise<string[]> {
  const doubtful = shown.filter(({ sql }) => /[?\uFFFD]/.test(sql));
  if (doubtful.length === 0) return [];
  const { isMariaDb } = await describeServer(runner);
  const dialect = await openDialect(runner);
  const { tables } = await dialect.read();

  const warnings: string[] = [];
  for (const item of doubtful) {
    const table = tables.get(item.name);
    if (!table) continue;
    await dialect.readDetails?.([table]);
    item.sql = withExactLines(item.sql, table, isMariaDb);
    for (const column of table.columns.filter(({ mayBeGarbled }) => mayBeGarbled)) {
      warnings.push(
        `The server shows "?" for each emoji or stray byte in the values and default of ` +
          `${table.name}.${column.name}. Check them, or dump as an account that has the ` +
          'privilege CREATE TEMPORARY TABLES.',
      );
    }
  }
  return warnings;
}
