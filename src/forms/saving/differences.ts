import { longNumbersIn, restoreDigits } from '../codecs/exact-json.js';
import { WOULD_ROUND } from '../codecs/number-codecs.js';
import { inputName, type NestedField } from '../definition/shape.js';
import type { Holder } from '../mapping/metadata.js';
import { relatedListOf } from '../mapping/properties.js';
import { childrenOf, relatedRows } from '../state/stored-row.js';
import { changesOf, type Changes } from '../storage/marks.js';
import type { Draft } from '../validation/draft.js';
import { emptyDraft } from '../validation/read-draft.js';
import { refusalOn } from '../validation/refusal.js';
import { entriesOn } from '../validation/unique-keys.js';
import { linkChangeOf, type LinkChange } from './links.js';

// Differences are taken from the entities rather than from the input, so that what setters and
// listeners change is stored too.

export function columnChanges({ shape, entity, baseline, stored }: Draft): Changes {
  const changes = changesOf(shape.table, entity, baseline, stored);
  for (const column of stored ? changes.keys() : []) {
    const { isPrimary, isUpdate, isVersion, isDiscriminator, asExpression } = column.metadata;
    if (isPrimary || !isUpdate || isVersion || isDiscriminator || asExpression)
      changes.delete(column);
  }
  return changes;
}

/** The changes as they are written: long numbers in JSON have the digits that the row holds. */
export function exactChanges(draft: Draft): Changes {
  const changes = columnChanges(draft);
  for (const [column, json] of changes) {
    const before = draft.stored?.raw[column.index];
    if (typeof json !== 'string' || !column.holdsJsonText || longNumbersIn(before).length === 0)
      continue;
    const restored = restoreDigits(json, String(before));
    if (restored === undefined) throw refusalOn(draft, entriesOn(draft, [column]), WOULD_ROUND);
    changes.set(column, restored);
  }
  return changes;
}

export function linkChanges({ shape, entity, stored }: Draft): LinkChange[] {
  const changes: (LinkChange | undefined)[] = [];
  for (const field of shape.relations) {
    if (field.kind === 'choice' && !field.relation.isWithJoinColumn)
      changes.push(linkChangeOf(entity, field.relation, relatedRows(stored, field), field));
  }
  // Only of a new row is it known that a relation outside the form has no links yet.
  for (const relation of stored ? [] : shape.table.metadata.manyToManyRelations) {
    const isListed = shape.relations.some((field) => field.relation === relation);
    if (!isListed) changes.push(linkChangeOf(entity, relation, []));
  }
  return changes.filter((change) => change !== undefined);
}

export function nestedFieldsOf({ shape }: Draft): NestedField[] {
  return shape.relations.filter((field) => field.kind === 'nested');
}

/** The form's rows, and new ones that the application or a listener has put on the entity. */
export function rowsOf(draft: Draft, field: NestedField): Draft[] {
  const { rows = [], removed = [] } = draft.nested.get(field) ?? {};
  const known = new Set([...rows, ...removed].map(({ entity }) => entity));
  const storedKeys = new Set(childrenOf(draft.stored, field).map(({ key }) => key.text));
  const isNew = (entity: Holder) => {
    const key = field.target.key.of(entity);
    return !key || !(storedKeys.has(key.text) || field.target.key.isCounted);
  };
  const others = relatedListOf(draft.entity, field.relation).filter(
    (entity) => !known.has(entity) && isNew(entity),
  );
  return [
    ...rows,
    ...others.map((entity) =>
      emptyDraft({ shape: field.shape, name: inputName(draft.name, field.path), entity }),
    ),
  ];
}

/** A row counts as changed when anything in its form is. */
export function isDirty(draft: Draft): boolean {
  if (!draft.stored || columnChanges(draft).size > 0 || linkChanges(draft).length > 0) return true;
  return nestedFieldsOf(draft).some(
    (field) => draft.nested.get(field)?.removed.length || rowsOf(draft, field).some(isDirty),
  );
}
