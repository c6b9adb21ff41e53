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
    ...warnAboutViews(current, wanted, changes),
    ...warnAboutLostRules(changes, comparison),
    ...ofDialect,
  ];
}
