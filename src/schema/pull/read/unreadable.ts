import { causesOf, messageOf } from '../../../support/bundle-error.js';
import type { Dialect } from '../../model/dialect.js';
import type { Table } from '../../model/schema.js';

/** MySQL's errors that concern one table, and that trying again would not cure. */
const TABLE_FAULTS: unknown[] = Object.values({
  denied: [1142, 1143],
  crashed: [144, 145, 1033, 1034, 1194, 1195],
  withoutItsFile: [1017, 1812, 1814, 1932],
  withoutItsEngine: [1286],
  withoutItsSource: [1168, 1429, 1430],
}).flat();

export function isTableFault(error: unknown): boolean {
  return causesOf(error).some(({ errno }) => TABLE_FAULTS.includes(errno));
}

/** Completes the tables, and gives the server's reason for each one that it cannot open. */
export async function completeTables(
  dialect: Dialect,
  tables: Iterable<Table>,
): Promise<Map<string, string>> {
  const reasons = new Map<string, string>();
  for (const table of tables) {
    try {
      await dialect.readDetails?.([table]);
    } catch (error) {
      if (!isTableFault(error)) throw error;
      reasons.set(table.name, messageOf(error));
    }
  }
  return reasons;
}
