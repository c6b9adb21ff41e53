import {
  withNewNamesIn,
  sameColumns,
  sourceOf,
  withNewColumnNames,
  type TablePair,
} from '../../model/comparison.js';
import { columnOf, sameList, type Index, type Key, type KeyPart } from '../../model/schema.js';
import { largeLimit, parseType } from './column-type.js';
import { mergeOptions } from './table-options.js';

/**
 * What an entity does not state about something that it keeps is kept. This runs again once the
 * table's details have been read, and then fills in only what is still open.
 */
export function keepUnstated(pair: TablePair): void {
  const { from, to } = pair;
  to.options = mergeOptions(from.options, to.options);
  for (const column of to.columns) {
    const old = sourceOf(pair, column.name);
    if (!old) continue;
    column.extras ??= old.extras;
    if (column.collation === old.collation) column.statesCollation ??= old.statesCollation;
    // MariaDB has one check to a column, and JSON needs it.
    if (old.check && column.type !== 'json') column.check ??= withNewNamesIn(old.check, pair);
  }
  keepGeneratedKey(pair);
  inheritKey(to.primaryKey, from.primaryKey, pair);
  for (const index of to.indexes) {
    const old = counterpartOf(index, pair);
    if (!old || old.method !== index.method) continue;
    inheritKey(index, old, pair);
    index.parser ??= old.parser;
    index.invisible ??= old.invisible;
  }
  for (const key of [to.primaryKey, ...to.indexes]) dropWholePrefixes(key, pair);
  for (const check of to.checks)
    check.enforced ??= from.checks.find(({ name }) => name === check.name)?.enforced;
}

/**
 * Under `sql_generate_invisible_primary_key`, MySQL gives a table that has no key one of its own.
 */
function keepGeneratedKey({ from, to, sources }: TablePair): void {
  const column = columnOf(from, 'my_row_id');
  const isGenerated = column?.invisible && sameList(from.primaryKey.columns, [column.name]);
  if (!isGenerated || to.primaryKey.columns.length > 0 || columnOf(to, column.name)) return;
  to.columns.unshift(column);
  to.primaryKey = from.primaryKey;
  sources.set(column.name, column.name);
}

/** The existing index of that name, or else one on the same columns that no other index claims. */
function counterpartOf(index: Index, pair: TablePair): Index | undefined {
  const { from, to } = pair;
  const isTwin = (old: Index): boolean =>
    old.columns.length > 0 &&
    sameColumns(pair, old.columns, index.columns) &&
    old.unique === index.unique &&
    old.method === index.method &&
    !to.indexes.some(({ name }) => name === old.name);
  return from.indexes.find(({ name }) => name === index.name) ?? from.indexes.find(isTwin);
}

function inheritKey(key: Key, old: Key, pair: TablePair): void {
  key.comment ??= old.comment;
  key.using ??= old.using;
  key.extras ??= old.extras;
  const oldParts = withNewColumnNames(pair, old).keyParts;
  if (key.keyParts || !oldParts) return;
  key.keyParts = key.columns.map((column): KeyPart => {
    const { length, descending } = oldParts.find((part) => part.column === column) ?? {};
    return { column, length: fitsPrefix(pair, column, length) ? length : undefined, descending };
  });
}

/** The server forgets a prefix that is as long as its column. */
function dropWholePrefixes(key: Key, { to }: TablePair): void {
  key.keyParts &&= key.keyParts.map((part) => {
    const column = part.length === undefined ? undefined : columnOf(to, part.column);
    const isWhole = column && parseType(column.type).size === part.length;
    return isWhole ? { ...part, length: undefined } : part;
  });
}

/** Only text and bytes have prefixes, and only ones shorter than the column. */
function fitsPrefix({ to }: TablePair, name: string, length: number | undefined): boolean {
  const column = columnOf(to, name);
  if (!column || length === undefined) return false;
  const type = parseType(column.type);
  if (largeLimit(type) !== undefined) return true;
  if (type.family === 'spatial' || type.family === 'json') return true;
  return (type.family === 'text' || type.family === 'binary') && length < Number(type.size);
}
