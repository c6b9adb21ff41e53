import type { Change } from '../model/changes.js';
import type { Dialect } from '../model/dialect.js';
import {
  columnOf,
  sameList,
  sameStorage,
  sameText,
  requireColumn,
  type Column,
  type Index,
  type Table,
} from '../model/schema.js';
import { mentions } from '../model/sql-text.js';
import { newNameOf, sameColumns, sourceOf, type TablePair } from '../model/comparison.js';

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
    from.suffix === to.suffix
  );
}

function primaryKeyChanges(pair: TablePair, isTableRenamed: boolean): Change[] {
  const table = pair.to.name;
  const [from, to] = [pair.from.primaryKey, pair.to.primaryKey];
  if (!sameColumns(pair, from.columns, to.columns))
    return [{ kind: 'change-primary-key', table, from, to }];

  // Index names are unique across a PostgreSQL schema, and a new table may want the old one.
  const followsRename = isTableRenamed || !sameList(from.columns, to.columns);
  if (!followsRename || !from.name || !to.name || from.name === to.name) return [];
  const asIndex = (name: string, columns: string[]): Index => ({
    name,
    columns,
    unique: true,
    constraint: true,
  });
  const [old, index] = [asIndex(from.name, from.columns), asIndex(to.name, to.columns)];
  return [{ kind: 'rename-index', table, from: old, to: index }];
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
    if (!sameDefinition(old, column))
      changes.push({ kind: 'change-column', table, from: { ...old, name }, to: column });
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
    sameText(a.comment, b.comment)
  );
}

function indexChanges(pair: TablePair, dialect: Dialect): Change[] {
  const table = pair.to.name;
  const same = (old: Index, index: Index): boolean =>
    sameColumns(pair, old.columns, index.columns) &&
    old.unique === index.unique &&
    old.method === index.method &&
    old.where === index.where &&
    old.deferrable === index.deferrable &&
    Boolean(old.constraint) === Boolean(index.constraint) &&
    (old.columns.length > 0 || old.parts === index.parts);

  const leftOver = new Set(pair.from.indexes);
  const missing = pair.to.indexes.filter((index) => {
    const old = pair.from.indexes.find(({ name }) => name === index.name);
    if (!old || !same(old, index)) return true;
    index.prefixes = old.prefixes;
    return !leftOver.delete(old);
  });
  const changes = missing.map((index): Change => {
    const isNameFree = !pair.from.indexes.some(({ name }) => name === index.name);
    const twin =
      isNameFree &&
      dialect.traits.renamesIndexes &&
      [...leftOver].find((old) => !old.parts && same(old, index));
    if (!twin) return { kind: 'add-index', table, index };
    leftOver.delete(twin);
    return { kind: 'rename-index', table, from: twin, to: index };
  });
  return [
    ...changes,
    ...[...leftOver].map((index): Change => ({ kind: 'drop-index', table, index })),
  ];
}

function checkChanges(pair: TablePair): Change[] {
  const { from, to } = pair;
  const table = to.name;
  // A check cannot outlive a column it reads, and must hold of that column's new values.
  const unsettled = from.columns.filter((old) => {
    const column = columnOf(to, old.name);
    return !column || sourceOf(pair, old.name) !== old || !sameStorage(old, column);
  });
  const unchanged = new Set(
    to.checks
      .filter(({ name, expression }) =>
        from.checks.some((old) => old.name === name && old.expression === expression),
      )
      .map(({ name }) => name),
  );
  const isKept = ({ name, expression }: { name: string; expression: string }): boolean =>
    unchanged.has(name) && !unsettled.some((column) => mentions(expression, column.name));
  return [
    ...from.checks
      .filter((check) => !isKept(check))
      .map((check): Change => ({
        kind: 'drop-check',
        table,
        check,
        temporary: unchanged.has(check.name),
      })),
    ...to.checks
      .filter((check) => !isKept(check))
      .map((check): Change => ({
        kind: 'add-check',
        table,
        check,
        temporary: unchanged.has(check.name),
      })),
  ];
}
