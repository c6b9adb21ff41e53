import type { Change } from '../model/changes.js';
import type { Comparison } from '../model/comparison.js';
import { warnAboutLostRules } from './lost-rules.js';
import type { Pairing } from './pair-tables.js';
import { warnAboutViews } from './view-changes.js';

/** What the changes would break or stop enforcing, without an error. */
export async function warningsAbout(
  changes: Change[],
  comparison: Comparison,
  { current, wanted, dialect }: Pairing,
): Promise<string[]> {
  const ofDialect = (await dialect.warn?.(changes, comparison)) ?? [];
  return [
    ...warnAboutHiddenViews(changes),
    ...warnAboutViews(current, wanted, changes),
    ...warnAboutLostRules(changes, comparison),
    ...ofDialect,
  ];
}

function warnAboutHiddenViews(changes: Change[]): string[] {
  return changes.flatMap((change) => {
    if (change.kind !== 'drop-view' || !change.view.isHidden) return [];
    return (
      `This account lacks the privilege SHOW VIEW, so the plan cannot keep the algorithm of ` +
      `${change.table}, and its rollback may not restore that view.`
    );
  });
}
