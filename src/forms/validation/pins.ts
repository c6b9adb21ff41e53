import type { Pin } from '../choices/pin.js';
import { columnsOf, isReadOnly } from '../definition/field-rules.js';
import type { ChoiceField, Leaf, NestedField, Shape } from '../definition/shape.js';
import type { Column } from '../mapping/column.js';
import { inverseOf, isInverse, type ColumnMetadata, type Holder } from '../mapping/metadata.js';
import type { Table } from '../mapping/table.js';
import { invalidChoice } from '../messages.js';
import {
  changesOf,
  referencedColumnOf,
  referenceTo,
  sameStored,
  type Changes,
} from '../storage/marks.js';
import { report, type Attempt } from './attempt.js';
import { isChoice, type Draft, type Entry } from './draft.js';
import type { Shown } from './inputs.js';
import { entriesOn } from './unique-keys.js';

// A composite foreign key may share a column, such as the tenant, with the rest of its row.
// Choosing must not change that column.

/** What a new row of a nested field takes from the row that it belongs to. */
export function inheritedBy(
  { relation, target }: NestedField,
  parent: Holder,
): Changes | undefined {
  if (!isInverse(relation)) return undefined;
  const { joinColumns } = inverseOf(relation);
  const reference = referenceTo(parent, joinColumns);
  return new Map(target.columnsOf(joinColumns).map((column, index) => [column, reference[index]]));
}

/** What the rows on offer must hold. A column that has a field of its own restricts nothing yet. */
export function offeredPins(shape: Shape, field: ChoiceField, row: Shown): Pin[] {
  const pins = [...pinsOf(shape.table, field, row)];
  const isEditable = (column: Column) =>
    shape.leaves.some((other) => steers(other, column, shape.table, row));
  return pins
    .filter(([column]) => !isEditable(column))
    .map(([column, stored]) => ({ column: referencedColumnOf(partOf(field, column)), stored }));
}

/** Reports each choice that disagrees with a preset value, or with another field of its row. */
export function checkPins(attempt: Attempt, draft: Draft): void {
  const { table } = draft.shape;
  for (const entry of draft.entries.filter(isChoice)) {
    const { field, name, value } = entry;
    if (!isComposite(field) || !value || attempt.messages.has(name)) continue;
    const pins = entry.changed ? pinsOf(table, field, draft) : undefined;
    const agrees = columnsOf(field, table).every((column) => {
      const others = entriesOn(draft, [column]).filter((other) => other !== entry && other.changed);
      const isSteered = others.some((other) => steers(other.field, column, table, draft));
      const demands = [
        isSteered ? null : pins?.get(column),
        ...others.map((other) => givenBy(other, column)),
      ];
      return demands.filter(isSet).every((stored) => sameStored(stored, givenBy(entry, column)));
    });
    if (!agrees)
      report(attempt, name, invalidChoice(field.target.key.of(value as Holder)?.text), field);
  }
}

/** The columns of the field's foreign key whose values are settled, with those values. */
function pinsOf(table: Table, field: ChoiceField, { entity, stored, inherited }: Shown): Changes {
  if (!isComposite(field)) return new Map();
  const columns = columnsOf(field, table);
  const presets = changesOf(table, entity, stored?.marks ?? new Map());
  const valueOf = (column: Column) =>
    inherited?.get(column) ?? presets.get(column) ?? stored?.raw[column.index];
  const settled = columns.filter((column) => isSet(valueOf(column)));
  // A whole key is a first choice, which the user may change. A part of one is a preset.
  const isPart = !stored && settled.length < columns.length;
  const pinned = settled.filter((column) => isPart || standsAlone(table, field, column));
  return new Map(pinned.map((column) => [column, valueOf(column)]));
}

/** Whether the column means something apart from the field's relation. */
function standsAlone(table: Table, field: ChoiceField, column: Column): boolean {
  const { isPrimary, isUpdate, isNullable } = column.metadata;
  const parts = columnsOf(field, table);
  const isShared = table.metadata.relationsWithJoinColumns.some(
    (other) => other !== field.relation && table.columnsOf(other.joinColumns).includes(column),
  );
  const outlivesChoice = !isNullable && parts.some(({ metadata }) => metadata.isNullable);
  const isMappedAlone = column.isOwn && !parts.every(({ isOwn }) => isOwn);
  return isPrimary || !isUpdate || isShared || outlivesChoice || isMappedAlone;
}

/** Whether the user sets the column, and no other, through this field. */
function steers(field: Leaf, column: Column, table: Table, { stored }: Shown): boolean {
  if (field.kind === 'nested' || isReadOnly(field, stored !== undefined)) return false;
  const [only, other] = columnsOf(field, table);
  return only === column && !other;
}

function givenBy(entry: Entry, column: Column): unknown {
  if (!isSet(entry.value)) return null;
  if (!isChoice(entry)) return column.toStorage(entry.value);
  return referenceTo(entry.value, [partOf(entry.field, column)])[0];
}

/** Relations that share a column may each have metadata of their own for it. */
function partOf({ relation }: ChoiceField, { metadata }: Column): ColumnMetadata {
  return (
    relation.joinColumns.find(({ databaseName }) => databaseName === metadata.databaseName) ??
    metadata
  );
}

function isComposite({ relation }: ChoiceField): boolean {
  return relation.isWithJoinColumn && relation.joinColumns.length > 1;
}

function isSet(value: unknown): boolean {
  return value !== null && value !== undefined;
}
