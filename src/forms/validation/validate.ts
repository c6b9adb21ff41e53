import { FORM_KEY, Problem } from '../messages.js';
import { tokenOf } from '../state/staleness.js';
import type { Subject } from '../state/subject.js';
import { report, type Attempt } from './attempt.js';
import { own, type Data } from './body.js';
import { checkDatabase } from './check-database.js';
import { checkTrees } from './check-trees.js';
import type { Draft } from './draft.js';
import { readDraft } from './read-draft.js';
import { runValidators } from './run-validators.js';

/**
 * Gives the draft if the data is valid, and otherwise leaves the reasons in the attempt's messages.
 * Changes no entity.
 */
export async function validate(
  attempt: Attempt,
  subject: Subject,
  data: Data | Problem,
  secret: string | undefined,
): Promise<Draft | undefined> {
  if (data instanceof Problem) return void report(attempt, FORM_KEY, data);
  const stored = await subject.stored();
  if (!stored && own(data, FORM_KEY) === tokenOf(undefined)) subject.treatAsNew();
  const isGone = !stored && !subject.isNew;
  if (isGone || (attempt.fromBrowser && own(data, FORM_KEY) !== tokenOf(stored, secret)))
    return void report(attempt, FORM_KEY, new Problem('stale'));

  const draft = readDraft(
    attempt,
    { shape: subject.shape, name: '', entity: subject.entity, stored, baseline: subject.baseline },
    data,
  );
  await checkDatabase(attempt, draft);
  await checkTrees(attempt, draft);
  await runValidators(attempt, draft);
  return attempt.messages.count === 0 ? draft : undefined;
}
