import type { Change } from '../model/changes.js';
import { sameColumns, sourceOf, type TablePair } from '../model/comparison.js';
import { keyPartsOf, type Column, type Key, type Table } from '../model/schema.js';
import { columnClausesOf } from '../statements/clauses.js';
import type { Definition } from '../statements/definition.js';

function same(a: string, b: string): boolean {
  return a.toLowerCase() === b.toLowerCase();
}

/**
 * Lines up a table before and after a statement. The two look alike after a rename and after a
 * drop with an add, so only the statement can say which columns keep their values.
 */
export function pairUp(from: Table, after: Table, definition: Definition): TablePair {
  const clauses = columnClausesOf(definition).filter(({ action }) => action !== 'add');
  const to = { ...after, name: from.name };
  const sources = new Map<string, string>();
  for (const old of from.columns) {
    const clause = clauses.find(({ column }) => same(column, old.name));
    const column = to.columns.find(({ name }) => same(name, clause?.newName ?? old.name));
    if (column && clause?.action !== 'drop' && !isComputedAnew(old, column, clause !== undefined))
      sources.set(column.name, old.name);
  }
  return { origin: from.name, from, to, sources, managed: true };
}

function isComputedAnew(old: Column, { generated }: Column, isRedefined: boolean): boolean {
  return (
    isRedefined && generated !== undefined && generated.expression !== old.generated?.expression
  );
}

/** The changes between the two sides that can depend on the rows. */
export function changesIn(pair: TablePair): Change[] {
  const { from, to } = pair;
  const table = to.name;
  const kept = new Set(pair.sources.values());
  const changes: Change[] = [{ kind: 'change-table', table, from, to }];

  // What a computed column holds can be computed again.
  for (const column of from.columns.filter(({ name, generated }) => !kept.has(name) && !generated))
    changes.push({ kind: 'drop-column', table, column, after: null });
  for (const column of to.columns) {
    const old = sourceOf(pair, column.name);
    changes.push(
      old
        ? { kind: 'change-column', table, from: old, to: column }
        : { kind: 'add-column', table, column, after: null },
    );
  }

  if (!isSameKey(pair, from.primaryKey, to.primaryKey))
    changes.push({ kind: 'change-primary-key', table, from: from.primaryKey, to: to.primaryKey });
  for (const index of to.indexes) {
    const isOld = from.indexes.some((old) => old.unique && isSameKey(pair, old, index));
    if (!isOld) changes.push({ kind: 'add-index', table, index });
  }
  for (const key of to.foreignKeys) {
    const isOld = from.foreignKeys.some(
      ({ parent, columns }) => parent === key.parent && sameColumns(pair, columns, key.columns),
    );
    if (!isOld) changes.push({ kind: 'add-foreign-key', table, key });
  }
  for (const check of to.checks) {
    const isOld = from.checks.some(
      ({ expression, enforced }) => expression === check.expression && enforced !== false,
    );
    if (!isOld) changes.push({ kind: 'add-check', table, check });
  }
  return changes;
}

function isSameKey(pair: TablePair, old: Key, key: Key): boolean {
  const shapeOf = (each: Key): string =>
    JSON.stringify(keyPartsOf(each).map(({ length, expression }) => [length, expression]));
  return sameColumns(pair, old.columns, key.columns) && shapeOf(old) === shapeOf(key);
}
