import { groupBy } from '../../support/group-by.js';
import type { ChoiceField } from '../definition/shape.js';
import { invalidChoice } from '../messages.js';
import { lookUp, rowFor, type Lookup } from '../storage/lookup.js';
import { referenceTo, sameStored } from '../storage/marks.js';
import type { Found } from '../storage/projection.js';
import { report, type Attempt } from './attempt.js';
import { allDrafts, isChoice, type ChoiceEntry, type Draft } from './draft.js';
import { choiceValue } from './read-entry.js';
import { reportTaken, uniqueChecks } from './unique-keys.js';

/**
 * Checks every newly chosen id against its field's scope, and every changed unique key, in one
 * statement.
 */
export async function checkDatabase(attempt: Attempt, root: Draft): Promise<void> {
  const changed = allDrafts(root).flatMap((draft) =>
    draft.entries
      .filter(isChoice)
      .filter((entry) => entry.changed)
      .map((entry) => ({ draft, entry })),
  );
  const lookups = new Map<ChoiceField, Lookup>();
  for (const [field, ofField] of groupBy(changed, ({ entry }) => entry.field)) {
    const wanted = ofField.flatMap(({ entry }) => entry.wanted);
    const keys = new Map(wanted.map((key) => [key.text, key]));
    if (keys.size > 0) lookups.set(field, await field.source.lookup(attempt, [...keys.values()]));
  }
  const checks = uniqueChecks(attempt, root);
  await lookUp(attempt.em, [...lookups.values()], checks);

  for (const { draft, entry } of changed) settle(attempt, draft, entry, lookups.get(entry.field));
  for (const { draft, columns, taken } of checks) if (taken) reportTaken(attempt, draft, columns);
}

function settle(
  attempt: Attempt,
  draft: Draft,
  entry: ChoiceEntry,
  lookup: Lookup | undefined,
): void {
  const { field } = entry;
  const rows = new Set(entry.kept);
  for (const key of entry.wanted) {
    const row = lookup && rowFor(lookup.found, key, field.target);
    if (!row || !canBeReferredTo(draft, field, row))
      return report(attempt, entry.name, invalidChoice(key.text), field);
    rows.add(row);
  }
  entry.value = choiceValue(field, [...rows]);
}

/**
 * A foreign key may share a column, such as the tenant, with the row's own key. Choosing must not
 * change that.
 */
function canBeReferredTo(
  { shape, stored, entity }: Draft,
  { relation }: ChoiceField,
  row: Found,
): boolean {
  if (!relation.isWithJoinColumn) return true;
  const reference = referenceTo(row.entity, relation.joinColumns);
  return shape.table.columnsOf(relation.joinColumns).every((column, index) => {
    if (reference[index] === null) return false;
    if (!column.metadata.isPrimary || relation.joinColumns.length === 1) return true;
    const own = stored ? stored.raw[column.index] : column.toStorage(column.get(entity));
    return own === undefined || own === null || sameStored(own, reference[index]);
  });
}
