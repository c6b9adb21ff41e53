import { columnsOf } from '../definition/field-rules.js';
import {
  inputName,
  type ChoiceField,
  type NestedField,
  type RelationField,
} from '../definition/shape.js';
import type { Journal } from '../mapping/journal.js';
import type { Holder } from '../mapping/metadata.js';
import { assign, relatedOf } from '../mapping/properties.js';
import { columnChanges, isDirty, linkChanges, rowsOf } from '../saving/differences.js';
import type { LinkChange } from '../saving/links.js';
import { childrenOf, relatedRows, type StoredRow } from '../state/stored-row.js';
import { isStored, type Draft, type NestedDrafts, type StoredDraft } from '../validation/draft.js';
import { emptyDraft } from '../validation/read-draft.js';
import { stale } from '../validation/refusal.js';

/**
 * Carries an applied draft over to its row as that has been read again. The entity takes what the
 * other side changed, and keeps what the form and the application changed.
 */
export function catchUp(draft: Draft, fresh: StoredRow, journal: Journal): Draft {
  const { entity, shape } = draft;
  const { table } = shape;
  journal.remember(entity, table.metadata);
  const mine = columnChanges(draft);
  const links = linkChanges(draft);

  for (const column of table.columns.filter((each) => each.isOwn && !mine.has(each))) {
    const value = column.get(fresh.entity);
    if (value !== undefined) assign(entity, column.metadata, value);
  }
  const nested = new Map<NestedField, NestedDrafts>();
  for (const field of shape.relations) {
    if (field.kind === 'nested') nested.set(field, catchUpRows(draft, field, fresh, journal));
    else if (!field.relation.isWithJoinColumn) catchUpLinks(entity, field, fresh, links);
    else if (!columnsOf(field, table).some((column) => mine.has(column)))
      assign(entity, field.relation, relatedOf(fresh.entity, field.relation));
  }
  return { ...draft, stored: fresh, nested };
}

function catchUpLinks(
  entity: Holder,
  field: ChoiceField,
  fresh: StoredRow,
  changes: readonly LinkChange[],
): void {
  const { added = [], dropped = [] } = changes.find((change) => change.field === field) ?? {};
  const changed = new Set([...added, ...dropped].map((each) => field.target.key.of(each)?.text));
  const staying = relatedRows(fresh, field).filter(({ key }) => !changed.has(key.text));
  hold(entity, field, [...added, ...staying.map((row) => row.entity)]);
}

function catchUpRows(
  draft: Draft,
  field: NestedField,
  fresh: StoredRow,
  journal: Journal,
): NestedDrafts {
  const unmatched = new Map(childrenOf(fresh, field).map((row) => [row.key.text, row]));
  const matchOf = ({ stored }: StoredDraft) => {
    const match = unmatched.get(stored.key.text);
    unmatched.delete(stored.key.text);
    return match;
  };
  const leaving = draft.nested.get(field)?.removed.filter(isStored) ?? [];
  const removed = leaving.flatMap((row) => {
    const stored = matchOf(row);
    return stored ? { ...row, stored } : [];
  });
  const rows = rowsOf(draft, field).flatMap((row) => {
    if (!isStored(row)) return row;
    const match = matchOf(row);
    if (!match && isDirty(row)) throw stale();
    return match ? catchUp(row, match, journal) : [];
  });
  const name = inputName(draft.name, field.path);
  for (const stored of unmatched.values())
    rows.push(emptyDraft({ shape: field.shape, name, entity: stored.entity, stored }));
  // Both sides have just created the one related row.
  if (!field.many && rows.length > 1) throw stale();

  if (field.many || rows.length > 0 || childrenOf(draft.stored, field).length > 0)
    hold(
      draft.entity,
      field,
      rows.map(({ entity }) => entity),
    );
  return { rows, removed };
}

function hold(entity: Holder, { relation, many }: RelationField, related: Holder[]): void {
  assign(entity, relation, many ? related : (related[0] ?? null));
}
