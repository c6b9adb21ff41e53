import { groupBy } from '../../support/group-by.js';
import type { ChoiceField } from '../definition/shape.js';
import { invalidChoice } from '../messages.js';
import { lookUp, rowFor, type Lookup } from '../storage/lookup.js';
import { referenceTo } from '../storage/marks.js';
import type { Found } from '../storage/projection.js';
import { report, type Attempt } from './attempt.js';
import { allDrafts, isChoice, type ChoiceEntry, type Draft } from './draft.js';
import { checkPins } from './pins.js';
import { choiceValue } from './read-entry.js';
import { reportTaken, uniqueChecks } from './unique-keys.js';

/**
 * Checks every newly chosen id against its field's scope, and every changed unique key, in one
 * statement.
 */
export async function checkDatabase(attempt: Attempt, root: Draft): Promise<void> {
  const entries = allDrafts(root).flatMap((draft) => draft.entries);
  const changed = entries.filter(isChoice).filter((entry) => entry.changed);
  const lookups = new Map<ChoiceField, Lookup>();
  for (const [field, ofField] of groupBy(changed, (entry) => entry.field)) {
    const wanted = ofField.flatMap((entry) => entry.wanted);
    const keys = new Map(wanted.map((key) => [key.text, key]));
    if (keys.size > 0) lookups.set(field, await field.source.lookup(attempt, [...keys.values()]));
  }
  const checks = uniqueChecks(attempt, root);
  await lookUp(attempt.em, [...lookups.values()], checks);

  for (const entry of changed) settle(attempt, entry, lookups.get(entry.field));
  for (const draft of allDrafts(root)) checkPins(attempt, draft);
  for (const { draft, columns, taken } of checks) if (taken) reportTaken(attempt, draft, columns);
}

function settle(attempt: Attempt, entry: ChoiceEntry, lookup: Lookup | undefined): void {
  const { field } = entry;
  const rows = new Set(entry.kept);
  for (const key of entry.wanted) {
    const row = lookup && rowFor(lookup.found, key, field.target);
    if (!row || !canBeReferredTo(field, row))
      return report(attempt, entry.name, invalidChoice(key.text), field);
    rows.add(row);
  }
  entry.value = choiceValue(field, [...rows]);
}

/** A foreign key may refer to a unique column that is NULL in some rows. */
function canBeReferredTo({ relation }: ChoiceField, row: Found): boolean {
  return (
    !relation.isWithJoinColumn || !referenceTo(row.entity, relation.joinColumns).includes(null)
  );
}
