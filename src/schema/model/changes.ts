import type { Check, Column, ForeignKey, Index, PrimaryKey, Table, View } from './schema.js';

export type Change = (
  | { kind: 'create-table' | 'drop-table'; definition: Table }
  | { kind: 'rename-table'; from: string }
  | { kind: 'change-table'; from: Table; to: Table }
  | ColumnPresence
  | ColumnChange
  | { kind: 'change-primary-key'; from: PrimaryKey; to: PrimaryKey }
  | { kind: 'add-index' | 'drop-index'; index: Index }
  | { kind: 'rename-index' | 'change-index'; from: Index; to: Index }
  | { kind: 'add-foreign-key' | 'drop-foreign-key'; key: ForeignKey }
  | { kind: 'add-check' | 'drop-check'; check: Check }
  | { kind: 'create-view' | 'drop-view'; view: View }
  | { kind: 'bookkeeping'; summary: string }
) & {
  table: string;
  /** Why it cannot succeed whatever the rows are. */
  obstacle?: string;
  /** Half of a pair that takes something away and puts it back. */
  temporary?: boolean;
};

export interface ColumnPresence {
  kind: 'add-column' | 'drop-column';
  column: Column;
  /** The column it follows; null when it is the first. */
  after: string | null;
}

export interface ColumnChange {
  kind: 'rename-column' | 'change-column';
  from: Column;
  to: Column;
}

/** A change and the statements that make and undo it. */
export interface ScriptedChange {
  change: Change;
  up: string[];
  down: string[];
}

const OPPOSITES = {
  'create-table': 'drop-table',
  'add-column': 'drop-column',
  'add-index': 'drop-index',
  'add-foreign-key': 'drop-foreign-key',
  'add-check': 'drop-check',
  'create-view': 'drop-view',
};
const OPPOSITE_KIND = new Map(
  Object.entries(OPPOSITES).flatMap(([a, b]) => [[a, b] as const, [b, a] as const]),
);

/** The change that undoes this one. */
export function invert(change: Change): Change {
  const { obstacle, ...plain } = change;
  if (plain.kind === 'rename-table') return { ...plain, table: plain.from, from: plain.table };
  if ('to' in plain) return { ...plain, from: plain.to, to: plain.from } as Change;
  return { ...plain, kind: OPPOSITE_KIND.get(plain.kind) ?? plain.kind } as Change;
}

/** Scripts a change with a function that only knows the way forward. */
export function bothWays(change: Change, statements: (change: Change) => string[]): ScriptedChange {
  return { change, up: statements(change), down: statements(invert(change)) };
}

/** The column, index or constraint that a change is about. */
export function subjectOf(change: Change): string | undefined {
  if ('column' in change) return change.column.name;
  if ('index' in change) return change.index.name;
  if ('key' in change) return change.key.name;
  if ('check' in change) return change.check.name;
  switch (change.kind) {
    case 'rename-column':
    case 'change-column':
    case 'rename-index':
    case 'change-index':
      return change.to.name;
    default:
      return undefined;
  }
}

export function columnsDefinedBy(change: Change): Column[] {
  if (change.kind === 'create-table') return change.definition.columns;
  if (change.kind === 'add-column') return [change.column];
  return change.kind === 'change-column' ? [change.to] : [];
}
