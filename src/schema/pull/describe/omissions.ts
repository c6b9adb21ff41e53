import { groupBy } from '../../../support/group-by.js';
import type { Entity } from '../layout/layout.js';
import type { Catalog } from '../read/catalog.js';
import { named, type Omission } from '../read/details.js';

const MOST_LISTED = 10;

/** Warnings about what the database has and the entities do not say. */
export function omissionWarnings(catalog: Catalog, pulled: Entity[], isWhole: boolean): string[] {
  const names = new Set(pulled.map(({ table }) => table.name));
  const stored = catalog.omissions.filter(({ owner }) => (owner ? names.has(owner) : isWhole));
  const all = [...pulled.flatMap((entity) => omissionsOf(entity, catalog)), ...stored];
  const general = [...groupBy(all, ({ owner }) => owner)].map(([owner, omissions]) => {
    const listed = omissions.slice(0, MOST_LISTED).map(({ what }) => what);
    const rest = omissions.length - listed.length;
    const list = [...listed, ...(rest > 0 ? [`and ${rest} more`] : [])].join(', ');
    const subject = owner === undefined ? 'The database' : named(owner);
    return (
      `${subject} has what entities cannot describe: ${list}. ` +
      'That stays as it is, and schema:create leaves it out.'
    );
  });
  return [...pulled.flatMap(remarksOn), ...general];
}

/** What the entity does state, and its reader should know. */
function remarksOn({ table, className, obstacle, hasStandInKey }: Entity): string[] {
  const subject = `The table ${named(table.name)}`;
  const key = table.primaryKey.columns.map(named).join(', ');
  const remarks = [
    table.partitioned &&
      `${subject} is partitioned. Plans keep its partitions, and never change them.`,
    hasStandInKey &&
      !obstacle &&
      `${subject} has no primary key, so ${className} is identified by the unique key on ${key}.`,
  ];
  return remarks.filter((remark) => typeof remark === 'string');
}

function omissionsOf({ table }: Entity, { isMysql }: Catalog): Omission[] {
  // On MySQL, what the model lacks makes an obstacle, which has a warning of its own.
  if (isMysql) return [];
  const checked = table.columns.filter(({ extras }) => extras);
  const found = [
    ...(table.unmodelled ?? []).map(named),
    /STRICT/i.test(table.suffix ?? '') && 'STRICT',
    ...checked.map(({ name }) => `a check on the column ${named(name)}`),
  ];
  return found.flatMap((what) => (what ? { owner: table.name, what } : []));
}
