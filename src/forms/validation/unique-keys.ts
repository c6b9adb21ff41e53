import { columnsOf } from '../definition/field-rules.js';
import type { NestedField } from '../definition/shape.js';
import type { Column } from '../mapping/column.js';
import type { RowKey } from '../mapping/key.js';
import { isInverse } from '../mapping/metadata.js';
import type { Table } from '../mapping/table.js';
import { Problem } from '../messages.js';
import type { Probe } from '../storage/lookup.js';
import { changesOf, spell } from '../storage/marks.js';
import { report, type Attempt } from './attempt.js';
import { isChoice, type Draft, type Entry } from './draft.js';

export interface UniqueCheck extends Probe {
  readonly draft: Draft;
}

const uniqueKeys = new WeakMap<Table, Column[][]>();

/** The questions that the changed unique keys raise. Clashes among the submitted rows themselves are reported at once. */
export function uniqueChecks(attempt: Attempt, root: Draft): UniqueCheck[] {
  const checks: UniqueCheck[] = [];
  const visit = (rows: readonly Draft[], leaving: readonly RowKey[], field?: NestedField) => {
    const table = rows[0]?.shape.table;
    const toParent =
      table && field && isInverse(field.relation)
        ? table.columnsOf(field.relation.inverseRelation!.joinColumns)
        : [];
    for (const key of table ? uniqueKeysOf(table) : []) {
      // Where the parent is part of the key, every rival is among these rows.
      const isPerParent = toParent.length > 0 && toParent.every((column) => key.includes(column));
      const columns = isPerParent ? key.filter((column) => !toParent.includes(column)) : key;
      const isEdited = (draft: Draft) => entriesOn(draft, columns).some((entry) => entry.changed);
      const seen = new Set<string>();
      for (const draft of rows.some(isEdited)
        ? [...rows.filter((row) => !isEdited(row)), ...rows.filter(isEdited)]
        : []) {
        const stored = columns.map((column) => storedValue(attempt, draft, column));
        if (stored.some((value) => value === null || value === undefined)) continue;
        if (isEdited(draft) && seen.has(spell(stored))) reportTaken(attempt, draft, columns);
        else if (isEdited(draft) && !isPerParent)
          checks.push({
            draft,
            table: table!,
            columns,
            stored,
            except: draft.stored ? [draft.stored.key, ...leaving] : leaving,
          });
        seen.add(spell(stored));
      }
    }
    for (const draft of rows)
      for (const [each, nested] of draft.nested)
        visit(
          nested.rows,
          nested.removed.map(({ stored }) => stored!.key),
          each,
        );
  };
  visit([root], []);
  return checks;
}

export function reportTaken(attempt: Attempt, draft: Draft, columns: readonly Column[]): void {
  for (const { name, field } of entriesOn(draft, columns))
    if (!attempt.messages.has(name)) report(attempt, name, new Problem('unique'), field);
}

export function entriesOn({ entries, shape }: Draft, columns: readonly Column[]): Entry[] {
  return entries.filter(({ field }) =>
    columnsOf(field, shape.table).some((column) => columns.includes(column)),
  );
}

export function uniqueKeysOf(table: Table): Column[][] {
  if (!uniqueKeys.has(table)) {
    const { uniques, indices, primaryColumns } = table.metadata;
    const keys = [
      ...uniques,
      ...indices.filter((index) => index.isUnique && !index.where),
      { columns: primaryColumns },
    ].map(({ columns }) => table.columnsOf(columns));
    uniqueKeys.set(table, [
      ...new Map(
        keys
          .filter((key) => key.length > 0)
          .map((key) => [key.map(({ name }) => name).join(), key]),
      ).values(),
    ]);
  }
  return uniqueKeys.get(table)!;
}

/** What the column would hold; undefined where that is not known yet, which leaves the check to the database. */
function storedValue({ messages }: Attempt, draft: Draft, column: Column): unknown {
  const [entry] = entriesOn(draft, [column]);
  if (entry && messages.has(entry.name)) return undefined;
  if (!entry?.changed) {
    const changes = changesOf(draft.shape.table, draft.entity, draft.baseline, draft.stored);
    if (changes.has(column) || draft.stored)
      return changes.has(column) ? changes.get(column) : draft.stored!.raw[column.index];
    const fallback: unknown = column.metadata.default;
    return typeof fallback === 'string' || typeof fallback === 'number' ? fallback : undefined;
  }
  if (!isChoice(entry))
    return entry.value === undefined ? undefined : column.toStorage(entry.value);
  const referenced = entry.field.relation.joinColumns.find(
    ({ databaseName }) => databaseName === column.metadata.databaseName,
  )!.referencedColumn!;
  return entry.wanted[0]?.stored[
    entry.field.target.key.columns.indexOf(entry.field.target.column(referenced))
  ];
}
