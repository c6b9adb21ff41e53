import { messageOf } from '../../support/bundle-error.js';
import { sameValue } from '../codecs/read-value.js';
import type { NestedField } from '../definition/shape.js';
import type { Journal } from '../mapping/journal.js';
import { inverseOf, isInverse } from '../mapping/metadata.js';
import {
  assign,
  assignParent,
  assignRelated,
  ensureHolder,
  relatedListOf,
  relatedOf,
  setByValue,
  syncForeignKey,
} from '../mapping/properties.js';
import { childrenOf } from '../state/stored-row.js';
import type { Attempt } from './attempt.js';
import {
  isChoice,
  type ChoiceEntry,
  type Draft,
  type NestedDrafts,
  type ValueEntry,
} from './draft.js';
import { explained } from './refusal.js';

/**
 * Puts a valid draft on its entity, which can then be given to `em.save` as well as to the form's
 * own `save`.
 */
export function applyDraft(attempt: Attempt, draft: Draft, journal: Journal): void {
  journal.remember(draft.entity, draft.shape.table.metadata);
  for (const entry of draft.entries) {
    try {
      if (isChoice(entry)) applyChoice(draft, entry);
      else applyValue(draft, entry);
    } catch (error) {
      const fault = {
        message: messageOf(error),
        field: entry.field.path.join('.'),
        entity: draft.entity,
        error,
      };
      throw explained(attempt, draft, { ...fault, source: 'setter' }, [entry]) ?? error;
    }
  }
  for (const [field, nested] of draft.nested) {
    for (const row of nested.rows) applyDraft(attempt, row, journal);
    applyNested(draft, field, nested);
  }
}

/** A bound entity may be older than its row, or have been loaded in part. */
function mayBeOutdated({ entity, stored }: Draft): boolean {
  return stored !== undefined && entity !== stored.entity;
}

function applyValue(draft: Draft, entry: ValueEntry): void {
  const { field, file, changed, submitted } = entry;
  const { column, codec, writeOnly } = field;
  // A file for a store has no key until the form is saved.
  if (!column || (file && field.upload?.store)) return;
  const value = file ? file.bytes : entry.value;
  if (changed && value !== undefined) {
    setByValue(
      ensureHolder(draft.entity, column.metadata.embeddedMetadata),
      column.metadata.propertyName,
      value,
    );
    draft.baseline.delete(column);
  } else if (
    changed ||
    (submitted &&
      !writeOnly &&
      mayBeOutdated(draft) &&
      !sameValue(codec, column.get(draft.entity), value))
  ) {
    assign(draft.entity, column.metadata, value);
  }
}

function applyChoice(draft: Draft, { field, value, changed, submitted }: ChoiceEntry): void {
  const { entity } = draft;
  const { relation, many, target } = field;
  if (changed && !many) {
    setByValue(ensureHolder(entity, relation.embeddedMetadata), relation.propertyName, value);
    syncForeignKey(entity, relation);
    draft.baseline.delete(relation);
  } else if (changed) {
    assign(entity, relation, value);
  } else if (draft.stored && mayBeOutdated(draft)) {
    // TypeORM loads a soft-deleted row as null or leaves it out of the list, and `em.save` would
    // then unlink it.
    const [held] = relatedListOf(entity, relation);
    const stored = relatedOf(draft.stored.entity, relation);
    const isSame =
      !many &&
      held &&
      stored &&
      target.key.of(held)?.text === target.key.of(stored as typeof held)?.text;
    if (
      !isSame &&
      (submitted || !relation.isWithJoinColumn || relatedOf(entity, relation) === null)
    )
      assignRelated(entity, relation, stored);
  }
}

function applyNested(draft: Draft, field: NestedField, { rows, removed }: NestedDrafts): void {
  const { relation } = field;
  for (const row of rows) {
    if (!row.stored && isInverse(relation))
      assignParent(row.entity, inverseOf(relation), draft.entity);
  }
  if (!field.many) return void (rows[0] && assignRelated(draft.entity, relation, rows[0].entity));

  // Rows that the application itself added to a loaded entity stay.
  const known = new Set(
    [...childrenOf(draft.stored, field), ...rows, ...removed].map(({ entity }) => entity),
  );
  const others =
    draft.entity === draft.stored?.entity
      ? relatedListOf(draft.entity, relation).filter((entity) => !known.has(entity))
      : [];
  assign(draft.entity, relation, [...rows.map(({ entity }) => entity), ...others]);
}
