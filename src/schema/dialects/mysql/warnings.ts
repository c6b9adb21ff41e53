import { columnsDefinedBy, type Change } from '../../model/changes.js';
import type { Comparison } from '../../model/comparison.js';
import type { Server } from './server.js';
import { parseLiteral } from './sql.js';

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
    const label = `${change.table}.${name}`;
    const warnings = [];
    if (srid !== undefined && change.from.srid === undefined)
      warnings.push(`This plan gives ${label} the SRID ${srid}. ${reminder}`);
    if (isMangledByStock(change.from.default, change.to.default)) {
      const slip = `TypeORM itself writes that as ${change.from.default}.`;
      warnings.push(`This plan gives ${label} the default ${change.to.default}. ${slip}`);
    }
    return warnings;
  });
}

/** TypeORM rounds a number whose column states no scale, and does not escape backslashes. */
function isMangledByStock(stored: string | undefined, stated: string | undefined): boolean {
  if (stored === undefined || stated === undefined || stored === stated) return false;
  const text = parseLiteral(stated);
  if (text === undefined) return Number(stated).toFixed() === stored;
  return text.includes('\\') && parseLiteral(`'${text}'`) === parseLiteral(stored);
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

export function warnAboutTimestamps(changes: Change[], { plainTimestamps }: Server): string[] {
  if (plainTimestamps) return [];
  return changes.flatMap((change) =>
    columnsDefinedBy(change)
      .filter(
        (column) => column.type.startsWith('timestamp') && !column.nullable && !column.default,
      )
      .map(
        ({ name }) =>
          `The server will make up a default for ${change.table}.${name}, and may update it with ` +
          'each row. Give it a default, or turn explicit_defaults_for_timestamp on.',
      ),
  );
}
