import type {
  ChoiceField,
  InputField,
  NestedField,
  Shape,
  ValueField,
} from '../definition/shape.js';
import type { RowKey } from '../mapping/key.js';
import type { Holder } from '../mapping/metadata.js';
import type { Marks } from '../storage/marks.js';
import type { Found } from '../storage/projection.js';
import type { StoredRow } from '../storage/stored-row.js';

/** One row as it would be after saving. Nothing of it is on the entity until all drafts are valid. */
export interface Draft {
  readonly shape: Shape;
  /** What the names of its inputs start with. */
  readonly name: string;
  readonly entity: Holder;
  /** None for a row to insert. */
  readonly stored?: StoredRow;
  /** The entity before the form or its user touched it. */
  readonly baseline: Marks;
  /** False for a row of a collection that the body left out. */
  readonly submitted: boolean;
  readonly entries: Entry[];
  readonly nested: Map<NestedField, NestedDrafts>;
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

export type ValueEntry = EntryOf<ValueField>;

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

/** A write-only value that was left alone, such as a password's hash, is not input: nothing checks it or gives it out. */
export function isWithheld({ stored }: Draft, { field, changed }: Entry): boolean {
  return stored !== undefined && field.kind === 'value' && field.writeOnly && !changed;
}

/** The draft and all within it that will exist after saving. */
export function allDrafts(draft: Draft): Draft[] {
  return [draft, ...[...draft.nested.values()].flatMap(({ rows }) => rows.flatMap(allDrafts))];
}

/** The values of the declared fields, nested as the form is. */
export function valuesOf(draft: Draft): Holder {
  const values: Holder = {};
  const put = (path: readonly string[], value: unknown) => {
    const holder = path
      .slice(0, -1)
      .reduce((outer, name) => (outer[name] ??= {}) as Holder, values);
    holder[path.at(-1)!] = value;
  };
  for (const entry of draft.entries) {
    const { field, value } = entry;
    put(
      field.path,
      field.kind === 'choice'
        ? underOwnName(field, value)
        : isWithheld(draft, entry)
          ? undefined
          : value,
    );
  }
  for (const [field, { rows }] of draft.nested)
    put(field.path, field.many ? rows.map(valuesOf) : rows[0] ? valuesOf(rows[0]) : null);
  return values;
}

/** A field listed as `authorId` has the id for its value, not the author. */
function underOwnName({ relation, path }: ChoiceField, value: unknown): unknown {
  if (path.at(-1) === relation.propertyName || value === null || value === undefined) return value;
  return relation.joinColumns[0]!.referencedColumn!.getEntityValue(value as Holder);
}
