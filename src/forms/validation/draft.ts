import type {
  ChoiceField,
  InputField,
  NestedField,
  Shape,
  ValueField,
} from '../definition/shape.js';
import type { RowKey } from '../mapping/key.js';
import { referencedValue, type Holder } from '../mapping/metadata.js';
import type { UploadedFile } from '../options/files.js';
import type { StoredRow } from '../state/stored-row.js';
import type { Changes, Marks } from '../storage/marks.js';
import type { Found } from '../storage/projection.js';

/**
 * One row as it would be after saving. Nothing of it is on the entity until all drafts are valid.
 */
export interface Draft {
  readonly shape: Shape;
  /** What the names of its inputs start with. */
  readonly name: string;
  readonly entity: Holder;
  /** None for a row to insert. */
  readonly stored?: StoredRow;
  readonly inherited?: Changes;
  /** The entity before the form or its user touched it. */
  readonly baseline: Marks;
  /** False for a row of a collection that the body left out. */
  readonly submitted: boolean;
  readonly entries: Entry[];
  readonly nested: Map<NestedField, NestedDrafts>;
}

export type StoredDraft = Draft & { readonly stored: StoredRow };

export function isStored(draft: Draft): draft is StoredDraft {
  return draft.stored !== undefined;
}

export interface NestedDrafts {
  readonly rows: Draft[];
  readonly removed: Draft[];
}

interface EntryOf<Field extends InputField> {
  readonly field: Field;
  readonly name: string;
  submitted: boolean;
  changed: boolean;
  value: unknown;
}

export interface ValueEntry extends EntryOf<ValueField> {
  /** A new file, once it has been checked. It is then the `value` too. */
  file?: UploadedFile;
}

export interface ChoiceEntry extends EntryOf<ChoiceField> {
  /** The current rows that stay. */
  kept: readonly Found[];
  /** The others that were submitted, still to be looked up. */
  wanted: readonly RowKey[];
}

export type Entry = ValueEntry | ChoiceEntry;

export function isChoice(entry: Entry): entry is ChoiceEntry {
  return entry.field.kind === 'choice';
}

/**
 * A write-only value that was left alone, such as a password's hash, is not input: nothing checks
 * it or gives it out.
 */
export function isWithheld({ stored }: Draft, { field, changed }: Entry): boolean {
  return stored !== undefined && field.kind === 'value' && field.writeOnly && !changed;
}

/** The draft and all within it that will exist after saving. */
export function allDrafts(draft: Draft): Draft[] {
  if (draft.nested.size === 0) return [draft];
  return [draft, ...[...draft.nested.values()].flatMap(({ rows }) => rows.flatMap(allDrafts))];
}

/** The values of the declared fields, nested as the form is. */
export function valuesOf(draft: Draft): Holder {
  const values: Holder = {};
  for (const entry of draft.entries) putAt(values, entry.field.path, valueOf(draft, entry));
  for (const [field, { rows }] of draft.nested) {
    const ofRows = rows.map(valuesOf);
    putAt(values, field.path, field.many ? ofRows : (ofRows[0] ?? null));
  }
  return values;
}

function putAt(holder: Holder, [name, ...rest]: readonly string[], value: unknown): void {
  if (name === undefined) return;
  if (rest.length === 0) holder[name] = value;
  else putAt((holder[name] ??= {}) as Holder, rest, value);
}

function valueOf(draft: Draft, entry: Entry): unknown {
  if (isChoice(entry)) return underOwnName(entry.field, entry.value);
  return isWithheld(draft, entry) ? undefined : entry.value;
}

/** A field listed as `authorId` has the id for its value, not the author. */
function underOwnName({ relation, path }: ChoiceField, value: unknown): unknown {
  if (path.at(-1) === relation.propertyName || value === null || value === undefined) return value;
  const [column] = relation.joinColumns;
  return column && referencedValue(column, value as Holder);
}
