import { distance } from 'fastest-levenshtein';
import type { Change } from '../model/changes.js';
import type { Column, Table } from '../model/schema.js';

/**
 * Advice for changes that may not be what was meant. Renames are never guessed, but they can be
 * suggested.
 */
export function findHints(changes: Change[], strandedTables: Table[]): Map<Change, string> {
  const hints = columnRenameHints(changes);
  const additions = changes.filter(({ kind }) => kind === 'add-index');
  const gainIndexes = new Set(additions.map(({ table }) => table));
  for (const change of changes) {
    if (change.kind === 'create-table') {
      const old = strandedTables.find((table) => resembles(table, change.definition));
      if (old) hints.set(change, renameAdvice(old.name, change.table, old.name, 'class'));
    } else if (change.kind === 'drop-index' && !gainIndexes.has(change.table)) {
      const remedy = `list ${change.index.name} under schema.ignore_indexes`;
      hints.set(change, `To keep an index that no entity declares, ${remedy}.`);
    }
  }
  return hints;
}

export const BACKFILL_HINT =
  'Give the column a default, or add it as nullable, fill it, and then forbid NULL.';

/**
 * Pairs dropped and added columns, the most alike first, so that no added one is suggested twice.
 */
function columnRenameHints(changes: Change[]): Map<Change, string> {
  const drops = changes.flatMap((change) =>
    change.kind === 'drop-column' && !change.column.generated ? [change] : [],
  );
  const additions = changes.flatMap((change) =>
    change.kind === 'add-column' && !change.column.generated ? [change] : [],
  );
  const pairs = drops.flatMap((drop) =>
    additions
      .filter(({ table }) => table === drop.table)
      .map((addition) => ({ drop, addition, gap: unlikeness(drop.column, addition.column) })),
  );
  const hints = new Map<Change, string>();
  const suggested = new Set<Change>();
  for (const { drop, addition } of pairs.sort((a, b) => a.gap - b.gap)) {
    if (hints.has(drop) || suggested.has(addition)) continue;
    suggested.add(addition);
    hints.set(
      drop,
      renameAdvice(
        drop.column.name,
        addition.column.name,
        `${drop.table}.${drop.column.name}`,
        'property',
      ),
    );
  }
  return hints;
}

/**
 * One name within the other counts for more than the type, and the type for more than the spelling.
 */
function unlikeness(old: Column, added: Column): number {
  const [from, to] = [old.name.toLowerCase(), added.name.toLowerCase()];
  const nested = from.includes(to) || to.includes(from);
  return (
    (nested ? 0 : 2) +
    (old.type === added.type ? 0 : 1) +
    distance(from, to) / Math.max(from.length, to.length)
  );
}

function renameAdvice(old: string, name: string, path: string, place: string): string {
  return (
    `If ${old} was renamed to ${name}, put @RenamedFrom('${old}') on the ${place} ` +
    `or pass --rename ${path}=${name}.`
  );
}

/** At least half of the columns of each are in the other. */
function resembles(old: Table, table: Table): boolean {
  const shared = old.columns.filter(({ name }) =>
    table.columns.some((column) => column.name === name),
  ).length;
  return shared * 2 >= Math.max(old.columns.length, table.columns.length);
}
