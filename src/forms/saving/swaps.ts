import type { EntityManager } from 'typeorm';
import { transactional } from '../../orm/transactions/api.js';
import type { Column } from '../mapping/column.js';
import type { RowKey } from '../mapping/key.js';
import type { Table } from '../mapping/table.js';
import { Statement } from '../storage/sql.js';
import type { Draft } from '../validation/draft.js';
import { columnChanges } from './differences.js';
import { spareValues } from './spare-values.js';
import { violationOf } from './violations.js';
import { blockersOf, type Blocker } from './write-order.js';

/**
 * Rows are written one by one, and the database checks each at once. So of rows that swap a unique
 * value, one first gets a value that nobody has. `rows` are in the order in which they will be
 * written.
 */
export async function freeSwappedValues(
  em: EntityManager,
  table: Table,
  rows: readonly Draft[],
): Promise<void> {
  const blockers = blockersOf(table, rows);
  if (blockers.size === 0) return;
  const changes = rows.map(columnChanges);
  const wantedIn = (column: Column) => changes.map((each) => each.get(column) ?? null);
  const written = new Set<Draft>();
  for (const row of rows) {
    for (const blocker of blockers.get(row) ?? [])
      if (!written.has(blocker.holder)) await park(em, table, blocker, wantedIn);
    written.add(row);
  }
}

/** Does nothing where no column allows it, which leaves the database to refuse the swap. */
async function park(
  em: EntityManager,
  table: Table,
  blocker: Blocker,
  wantedIn: (column: Column) => unknown[],
): Promise<void> {
  const { holder, key } = blocker;
  const changes = columnChanges(holder);
  for (const column of key.filter((each) => changes.has(each))) {
    for (const spare of await spareValues(em, table, blocker, column, wantedIn(column)))
      if (await takes(em, table, holder.stored.key, column, spare)) return;
  }
}

/** False where the column's type, a constraint or a trigger refuses the value. */
async function takes(
  em: EntityManager,
  table: Table,
  key: RowKey,
  column: Column,
  value: unknown,
): Promise<boolean> {
  const update = (manager: EntityManager) => {
    const statement = new Statement(manager);
    const setting = `${column.name} = ${statement.value(column, value)}`;
    const where = statement.hasKey('', table, [key]);
    return statement.run(`UPDATE ${table.name} SET ${setting} WHERE ${where}`);
  };
  try {
    // Without a savepoint, PostgreSQL would give up the whole transaction.
    await (table.platform === 'postgres' ? transactional(em, update) : update(em));
    return true;
  } catch (error) {
    const violation = violationOf(error);
    if (!violation || violation === 'changed') throw error;
    return false;
  }
}
