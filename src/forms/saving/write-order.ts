import { getOrCreate } from '../../support/get-or-create.js';
import type { Column } from '../mapping/column.js';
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
      const blocker = blockers.get(row)?.find(({ holder }) => !seen.has(holder))?.holder;
      if (blocker) chain.push(row, blocker);
      else ordered.add(row);
    }
  }
  return [...ordered];
}

/** A row that holds the values of a unique key which another row is to have. */
export interface Blocker {
  readonly holder: StoredDraft;
  readonly key: readonly Column[];
}

export function blockersOf(table: Table, rows: readonly Draft[]): Map<Draft, Blocker[]> {
  const blockers = new Map<Draft, Blocker[]>();
  const stored = rows.filter(isStored);
  for (const key of stored.length > 1 ? uniqueKeysOf(table) : []) {
    if (key.every(({ metadata }) => metadata.isPrimary)) continue;
    const valuesOf = (row: StoredDraft, changes?: Changes) =>
      key.map((column) =>
        changes?.has(column) ? changes.get(column) : row.stored.raw[column.index],
      );
    // NULL clashes with nothing.
    const holding = stored.filter((row) => !valuesOf(row).includes(null));
    const holders = new Map(holding.map((row) => [spell(valuesOf(row)), row]));
    for (const row of stored) {
      const holder = holders.get(spell(valuesOf(row, columnChanges(row))));
      if (holder && holder !== row) getOrCreate(blockers, row, () => []).push({ holder, key });
    }
  }
  return blockers;
}
