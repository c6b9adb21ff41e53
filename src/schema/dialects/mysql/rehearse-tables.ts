import { groupBy } from '../../../support/group-by.js';
import type { Change } from '../../model/changes.js';
import type { Comparison } from '../../diff/pair-tables.js';
import type { Probe } from './probe.js';

const DEFINING = new Set([
  'create-table',
  'change-table',
  'add-column',
  'change-column',
  'change-primary-key',
  'add-index',
  'add-check',
]);

/** Tries each table as it will be. An objection goes to the change of the column that it names, or else to the last one. */
export async function rehearseTables(
  probe: Probe,
  changes: Change[],
  { after }: Comparison,
): Promise<void> {
  const defining = changes.filter(({ kind }) => DEFINING.has(kind));
  for (const [table, own] of groupBy(defining, (change) => change.table)) {
    const objection = await probe.rehearse(after.get(table)!);
    if (!objection) continue;
    const isNamed = (change: Change): boolean => {
      const name =
        change.kind === 'change-column'
          ? change.to.name
          : change.kind === 'add-column' && change.column.name;
      return name !== false && objection.includes(`'${name}'`);
    };
    (own.find(isNamed) ?? own.at(-1)!).obstacle ??=
      `The server rejects the definition of ${table}: ${objection}`;
  }
}
