import { groupBy } from '../../../support/group-by.js';
import { subjectOf, type Change } from '../../model/changes.js';
import type { Comparison } from '../../model/comparison.js';
import type { Probe } from './probe.js';
import { requireIn } from '../../model/schema.js';

const DEFINING = new Set([
  'create-table',
  'change-table',
  'add-column',
  'change-column',
  'change-primary-key',
  'add-index',
  'add-check',
]);

/**
 * Tries each table as it will be. An objection goes to the change of the column that it names, or
 * else to the last one.
 */
export async function rehearseTables(
  probe: Probe,
  changes: Change[],
  { after }: Comparison,
): Promise<void> {
  const defining = changes.filter(({ kind }) => DEFINING.has(kind));
  for (const [table, own] of groupBy(defining, (change) => change.table)) {
    const objection = await probe.rehearse(requireIn(after, table));
    if (!objection) continue;
    const isNamed = (change: Change): boolean =>
      change.kind.endsWith('-column') && objection.includes(`'${subjectOf(change)}'`);
    const culprit = own.find(isNamed) ?? own.at(-1);
    if (culprit) culprit.obstacle ??= `The server rejects the definition of ${table}: ${objection}`;
  }
}
