import type { Change } from '../../model/changes.js';
import { sourceOf, type Comparison } from '../../model/comparison.js';

/** Says where a plan does more than TypeORM, whose own tools see no drift there. */
export function warnAboutStock(changes: Change[], { pairs }: Comparison): string[] {
  const reminder = 'TypeORM itself leaves that out on MySQL.';
  return changes.flatMap((change) => {
    if (change.kind === 'add-check' && !change.temporary) {
      const { name, enforced } = change.check;
      const isNew = !pairs.get(change.table)?.from.checks.some((old) => old.name === name);
      if (!isNew || enforced === false) return [];
      return `This plan makes ${change.table} enforce the check ${name}. ${reminder}`;
    }
    if (change.kind !== 'change-column') return [];
    const { name, srid } = change.to;
    const isNew = srid !== undefined && sourceOf(pairs.get(change.table), name)?.srid === undefined;
    return isNew ? `This plan gives ${change.table}.${name} the SRID ${srid}. ${reminder}` : [];
  });
}

/** These are written when a table is created, and never changed. */
export function warnAboutLayouts({ pairs }: Comparison): string[] {
  const remedy = 'A plan does not change that: use a hand-written migration.';
  return [...pairs.values()].flatMap(({ from, to }) => {
    const differences = [
      to.partitionBy && !from.partitioned && 'partitions',
      to.systemVersioned && !from.systemVersioned && 'system versioning',
    ];
    return differences
      .filter(Boolean)
      .map((what) => `The entity of ${to.name} states ${what}, which the table lacks. ${remedy}`);
  });
}
