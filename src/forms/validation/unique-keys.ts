import { columnsOf } from '../definition/field-rules.js';
import type { Column } from '../mapping/column.js';
import type { RowKey } from '../mapping/key.js';
import { inverseOf, isInverse, referencedBy } from '../mapping/metadata.js';
import { uniqueKeysOf, type Table } from '../mapping/table.js';
import { Problem } from '../messages.js';
import type { Probe } from '../storage/lookup.js';
import { changesOf, spell } from '../storage/marks.js';
import { report, type Attempt } from './attempt.js';
import {
  allDrafts,
  isChoice,
  isStored,
  type Draft,
  type Entry,
  type StoredDraft,
} from './draft.js';

export interface UniqueCheck extends Probe {
  readonly draft: Draft;
}

/** The rows of one collection, or the form's own row. */
interface Siblings {
  readonly table: Table;
  readonly rows: readonly Draft[];
  readonly leaving: readonly RowKey[];
  /** The columns by which they all point at their parent. */
  readonly toParent: readonly Column[];
}

/**
 * The questions that the changed unique keys raise. Clashes among the submitted rows themselves are
 * reported at once.
 */
export function uniqueChecks(attempt: Attempt, root: Draft): UniqueCheck[] {
  const own = { table: root.shape.table, rows: [root], leaving: [], toParent: [] };
  const groups: Siblings[] = root.nested.size > 0 ? allDrafts(root).flatMap(siblingsWithin) : [];
  const checks: UniqueCheck[] = [];
  for (const siblings of [own, ...groups]) {
    for (const key of uniqueKeysOf(siblings.table))
      for (const check of checkKey(attempt, siblings, key)) checks.push(check);
  }
  return checks;
}

function siblingsWithin(parent: Draft): Siblings[] {
  return [...parent.nested].map(([{ target, relation }, { rows, removed }]) => ({
    table: target,
    rows,
    leaving: removed.flatMap(({ stored }) => stored?.key ?? []),
    toParent: isInverse(relation) ? target.columnsOf(inverseOf(relation).joinColumns) : [],
  }));
}

function checkKey(attempt: Attempt, siblings: Siblings, key: readonly Column[]): UniqueCheck[] {
  const { table, rows, leaving, toParent } = siblings;
  // Where the parent is part of the key, every rival is among these rows.
  const isPerParent = toParent.length > 0 && toParent.every((column) => key.includes(column));
  const columns = isPerParent ? key.filter((column) => !toParent.includes(column)) : key;
  const isEdited = ({ entries }: Draft) =>
    entries.some((entry) => entry.changed && writesAny(entry, table, columns));
  const edited = rows.filter(isEdited);
  if (edited.length === 0) return [];

  const valuesOf = (draft: Draft) => columns.map((column) => storedValue(attempt, draft, column));
  const unedited = rows.filter((row) => !isEdited(row));
  const seen = new Set(unedited.map((row) => spell(valuesOf(row))));
  // Edited rows give up their values, and are compared with each other by their new ones.
  const heldBy = ({ stored }: StoredDraft) => spell(columns.map(({ index }) => stored.raw[index]));
  const vacated = new Set(edited.filter(isStored).map(heldBy));
  const checks: UniqueCheck[] = [];
  for (const draft of edited) {
    const stored = valuesOf(draft);
    if (stored.some((value) => value === null || value === undefined)) continue;

    if (seen.has(spell(stored))) reportTaken(attempt, draft, columns);
    else if (!isPerParent && !vacated.has(spell(stored)))
      checks.push({
        draft,
        table,
        columns,
        stored,
        except: [...leaving, ...(draft.stored ? [draft.stored.key] : [])],
      });
    seen.add(spell(stored));
  }
  return checks;
}

export function reportTaken(attempt: Attempt, draft: Draft, columns: readonly Column[]): void {
  for (const { name, field } of entriesOn(draft, columns))
    if (!attempt.messages.has(name)) report(attempt, name, new Problem('unique'), field);
}

export function entriesOn({ entries, shape }: Draft, columns: readonly Column[]): Entry[] {
  return entries.filter((entry) => writesAny(entry, shape.table, columns));
}

function writesAny({ field }: Entry, table: Table, columns: readonly Column[]): boolean {
  return columnsOf(field, table).some((column) => columns.includes(column));
}

/**
 * What the column would hold; undefined where that is not known yet, which leaves the check to the
 * database.
 */
function storedValue({ messages }: Attempt, draft: Draft, column: Column): unknown {
  const [entry] = entriesOn(draft, [column]);
  if (entry && messages.has(entry.name)) return undefined;
  if (!entry?.changed) {
    const changes = changesOf(draft.shape.table, draft.entity, draft.baseline, draft.stored);
    if (changes.has(column)) return changes.get(column);
    if (draft.stored) return draft.stored.raw[column.index];
    const fallback: unknown = column.metadata.default;
    return typeof fallback === 'string' || typeof fallback === 'number' ? fallback : undefined;
  }
  if (!isChoice(entry))
    return entry.value === undefined || entry.file ? undefined : column.toStorage(entry.value);
  const { relation, target } = entry.field;
  const { databaseName } = column.metadata;
  const part = relation.joinColumns.find((each) => each.databaseName === databaseName);
  const position = part ? target.key.columns.indexOf(target.column(referencedBy(part))) : -1;
  return entry.wanted[0]?.stored[position];
}
