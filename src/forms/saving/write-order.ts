import { getOrCreate } from '../../support/get-or-create.js';
import { uniqueKeysOf, type Table } from '../mapping/table.js';
import { spell, type Changes } from '../storage/marks.js';
import { isStored, type Draft, type StoredDraft } from '../validation/draft.js';
import { columnChanges } from './differences.js';

/**
 * Puts a row that gives up a unique value before the one that takes it. Rows that swap values have
 * no such order.
 */
export function inWriteOrder(table: Table, rows: readonly Draft[]): readonly Draft[] {
  const blockers = blockersOf(table, rows);
  const ordered = new Set<Draft>();
  const seen = new Set<Draft>();
  for (const first of rows) {
    // Not recursive, since a chain may be as long as the collection.
    const chain = [first];
    for (let row = chain.pop(); row; row = chain.pop()) {
      seen.add(row);
      const blocker = blockers.get(row)?.find((other) => !seen.has(other));
      if (blocker) chain.push(row, blocker);
      else ordered.add(row);
    }
  }
  return [...ordered];
}

/** For each stored row, those that hold the unique values which it is to have. */
function blockersOf(table: Table, rows: readonly Draft[]): Map<Draft, Draft[]> {
  const blockers = new Map<Draft, Draft[]>();
  const stored = rows.filter(isStored);
  for (const key of stored.length > 1 ? uniqueKeysOf(table) : []) {
    if (key.every(({ metadata }) => metadata.isPrimary)) continue;
    const valueOf = (row: StoredDraft, changes?: Changes) =>
      spell(
        key.map((column) =>
          changes?.has(column) ? changes.get(column) : row.stored.raw[column.index],
        ),
      );
    const holders = new Map(stored.map((row) => [valueOf(row), row]));
    for (const row of stored) {
      const holder = holders.get(valueOf(row, columnChanges(row)));
      if (holder) getOrCreate(blockers, row, () => []).push(holder);
    }
  }
  return blockers;
}
