import type { Column } from '../mapping/column.js';
import { spell } from '../storage/marks.js';
import type { Draft } from '../validation/draft.js';
import { uniqueKeysOf } from '../validation/unique-keys.js';
import { columnChanges } from './differences.js';

/** Puts a row that gives up a unique value before the one that takes it. Rows that swap values have no such order. */
export function inWriteOrder(rows: readonly Draft[]): readonly Draft[] {
  const stored = rows.filter((row) => row.stored);
  const keys =
    stored.length > 1
      ? uniqueKeysOf(stored[0]!.shape.table).filter(
          (key) => !key.every(({ metadata }) => metadata.isPrimary),
        )
      : [];
  if (keys.length === 0) return rows;

  const valuesOf = (row: Draft, changes?: Map<Column, unknown>) =>
    keys.map((key, index) =>
      spell([
        index,
        ...key.map((column) =>
          changes?.has(column) ? changes.get(column) : row.stored!.raw[column.index],
        ),
      ]),
    );
  const holders = new Map(
    stored.flatMap((row) => valuesOf(row).map((value) => [value, row] as const)),
  );
  const blockers = new Map(
    stored.map((row) => [
      row,
      valuesOf(row, columnChanges(row)).flatMap((value) => holders.get(value) ?? []),
    ]),
  );

  const ordered = new Set<Draft>();
  const seen = new Set<Draft>();
  for (const first of rows) {
    // Not recursive, since a chain may be as long as the collection.
    for (const chain = [first]; chain.length > 0;) {
      seen.add(chain.at(-1)!);
      const blocker = blockers.get(chain.at(-1)!)?.find((row) => !seen.has(row));
      if (blocker) chain.push(blocker);
      else ordered.add(chain.pop()!);
    }
  }
  return [...ordered];
}
