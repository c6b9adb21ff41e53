import type { Change } from '../model/changes.js';
import { sameColumns, sourceOf, type TablePair } from '../model/comparison.js';
import type { Dialect } from '../model/dialect.js';
import { columnOf, keyPartsOf, sameList, sameText, type Index, type Key } from '../model/schema.js';
import { mentions } from '../model/sql-text.js';

export function primaryKeyChanges(pair: TablePair, isTableRenamed: boolean): Change[] {
  const table = pair.to.name;
  const [from, to] = [pair.from.primaryKey, pair.to.primaryKey];
  if (!sameKey(from, to, pair)) return [{ kind: 'change-primary-key', table, from, to }];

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

export function indexChanges(pair: TablePair, dialect: Dialect): Change[] {
  const table = pair.to.name;
  const changes: Change[] = [];
  const leftOver = new Set(pair.from.indexes);
  const missing: Index[] = [];
  function keep(old: Index, index: Index): void {
    leftOver.delete(old);
    if (Boolean(old.invisible) === Boolean(index.invisible)) return;
    changes.push({ kind: 'change-index', table, from: { ...old, name: index.name }, to: index });
  }

  for (const index of pair.to.indexes) {
    const old = pair.from.indexes.find(({ name }) => name === index.name);
    if (old && sameIndex(old, index, pair)) keep(old, index);
    else missing.push(index);
  }
  for (const index of missing) {
    const isNameFree = !pair.from.indexes.some(({ name }) => name === index.name);
    const mayRename = isNameFree && dialect.traits.renamesIndexes;
    const twin =
      mayRename && [...leftOver].find((old) => !old.parts && sameIndex(old, index, pair));
    if (twin) {
      changes.push({ kind: 'rename-index', table, from: twin, to: index });
      keep(twin, index);
    } else {
      changes.push({ kind: 'add-index', table, index });
    }
  }
  for (const index of leftOver) changes.push({ kind: 'drop-index', table, index });
  return changes;
}

function sameIndex(old: Index, index: Index, pair: TablePair): boolean {
  // A spatial index is built for one reference system.
  const hasNewSrid = (name: string): boolean =>
    sourceOf(pair, name)?.srid !== columnOf(pair.to, name)?.srid;
  return (
    sameKey(old, index, pair) &&
    old.unique === index.unique &&
    old.method === index.method &&
    old.parser === index.parser &&
    old.where === index.where &&
    old.deferrable === index.deferrable &&
    Boolean(old.constraint) === Boolean(index.constraint) &&
    (old.columns.length > 0 || old.parts === index.parts) &&
    !(index.method === 'spatial' && index.columns.some(hasNewSrid))
  );
}

function sameKey(old: Key, key: Key, pair: TablePair): boolean {
  if (!sameColumns(pair, old.columns, key.columns)) return false;
  if (!sameText(old.comment, key.comment)) return false;
  if (!old.keyParts && !key.keyParts) return true;
  const [before, after] = [keyPartsOf(old), keyPartsOf(key)];
  const readsLostColumn = (expression: string): boolean =>
    pair.from.columns.some(
      ({ name }) => pair.sources.get(name) !== name && mentions(expression, name),
    );
  return (
    before.length === after.length &&
    after.every(({ column, expression, length, descending }, position) => {
      const part = before[position];
      if (part?.length !== length || Boolean(part?.descending) !== Boolean(descending))
        return false;
      if (column !== undefined) return part?.column === pair.sources.get(column);
      return part?.expression === expression && !readsLostColumn(expression);
    })
  );
}
