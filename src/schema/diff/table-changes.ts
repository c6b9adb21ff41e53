import type { Change } from '../model/changes.js';
import type { Dialect } from '../model/dialect.js';
import {
  columnOf,
  sameStorage,
  sameText,
  requireColumn,
  type Column,
  type Check,
  type Table,
} from '../model/schema.js';
import { mentions } from '../model/sql-text.js';
import { newNameOf, withNewNamesIn, sourceOf, type TablePair } from '../model/comparison.js';
import { indexChanges, primaryKeyChanges } from './key-changes.js';

/** The changes within one table, apart from its foreign keys. */
export function tableChanges(pair: TablePair, dialect: Dialect): Change[] {
  const { origin, from, to } = pair;
  const table = to.name;
  const changes: Change[] = [
    ...columnChanges(pair),
    ...indexChanges(pair, dialect),
    ...checkChanges(pair),
  ];
  const isRenamed = dialect.traits.caselessTables
    ? origin.toLowerCase() !== table.toLowerCase()
    : origin !== table;
  if (isRenamed) changes.push({ kind: 'rename-table', table, from: origin });
  if (!sameOptions(from, to)) changes.push({ kind: 'change-table', table, from, to });
  return [...changes, ...primaryKeyChanges(pair, isRenamed)];
}

function sameOptions(from: Table, to: Table): boolean {
  return (
    sameText(from.comment, to.comment) &&
    from.engine?.toLowerCase() === to.engine?.toLowerCase() &&
    from.suffix === to.suffix &&
    from.collation === to.collation &&
    Object.entries(to.options ?? {}).every(([name, value]) => from.options?.[name] === value)
  );
}

function columnChanges(pair: TablePair): Change[] {
  const { from, to, sources } = pair;
  const table = to.name;
  const changes: Change[] = [];

  // Last first, so that a computed column goes before those it reads, and `down` puts each back
  // after its neighbour.
  for (const column of from.columns.toReversed()) {
    if (newNameOf(pair, column.name) !== undefined) continue;
    const temporary = Boolean(column.generated && columnOf(to, column.name)?.generated);
    changes.push({
      kind: 'drop-column',
      table,
      column,
      after: predecessor(from, column, (other) => stays(other, column)),
      temporary,
    });
  }
  for (const [name, source] of sources) {
    const old = requireColumn(from, source);
    const column = requireColumn(to, name);
    if (name !== source)
      changes.push({ kind: 'rename-column', table, from: old, to: { ...old, name } });
    // The server itself renames the columns that a column's check reads.
    const check = old.check && withNewNamesIn(old.check, pair);
    const renamed = name === source && check === old.check ? old : { ...old, name, check };
    if (!sameDefinition(renamed, column))
      changes.push({ kind: 'change-column', table, from: renamed, to: column });
  }
  for (const column of to.columns) {
    if (sources.has(column.name)) continue;
    const temporary = Boolean(column.generated && columnOf(from, column.name)?.generated);
    const after = predecessor(
      to,
      column,
      (other) => sources.has(other.name) || !other.generated || Boolean(column.generated),
    );
    changes.push({ kind: 'add-column', table, column, after, temporary });
  }
  return changes;

  /** Computed columns are dropped before the others and added after them. */
  function stays(other: Column, dropped: Column): boolean {
    return (
      newNameOf(pair, other.name) !== undefined || !other.generated || Boolean(dropped.generated)
    );
  }
}

function predecessor(
  table: Table,
  column: Column,
  isPresent: (other: Column) => boolean,
): string | null {
  return table.columns.slice(0, table.columns.indexOf(column)).findLast(isPresent)?.name ?? null;
}

function sameDefinition(a: Column, b: Column): boolean {
  return (
    sameStorage(a, b) &&
    a.nullable === b.nullable &&
    a.default === b.default &&
    a.onUpdate === b.onUpdate &&
    a.autoIncrement === b.autoIncrement &&
    a.identity === b.identity &&
    Boolean(a.generated) === Boolean(b.generated) &&
    sameText(a.comment, b.comment) &&
    a.displayWidth === b.displayWidth &&
    a.srid === b.srid &&
    Boolean(a.zerofill) === Boolean(b.zerofill) &&
    Boolean(a.compressed) === Boolean(b.compressed) &&
    Boolean(a.invisible) === Boolean(b.invisible) &&
    sameText(a.check, b.check)
  );
}

function checkChanges(pair: TablePair): Change[] {
  const { from, to } = pair;
  if (from.checks.length + to.checks.length === 0) return [];
  const table = to.name;
  // A check cannot outlive a column it reads, and must hold of that column's new values.
  const unsettled = from.columns.filter((old) => {
    const column = columnOf(to, old.name);
    return !column || sourceOf(pair, old.name) !== old || !sameStorage(old, column);
  });
  const isSame = (old: Check, check: Check): boolean =>
    old.name === check.name &&
    old.expression === check.expression &&
    (old.enforced !== false) === (check.enforced !== false);
  const unchanged = to.checks.filter((check) => from.checks.some((old) => isSame(old, check)));
  const isUnchanged = (check: Check): boolean => unchanged.some(({ name }) => name === check.name);
  const isKept = (check: Check): boolean =>
    isUnchanged(check) && !unsettled.some(({ name }) => mentions(check.expression, name));
  const changesOf = (kind: 'drop-check' | 'add-check', checks: Check[]): Change[] =>
    checks
      .filter((check) => !isKept(check))
      .map((check) => ({ kind, table, check, temporary: isUnchanged(check) }));
  return [...changesOf('drop-check', from.checks), ...changesOf('add-check', to.checks)];
}
