import type { Dialect } from '../model/dialect.js';
import { sourceOf, type TablePair } from '../model/comparison.js';
import { columnOf, sameStorage, type Column } from '../model/schema.js';
import { mentions } from '../model/sql-text.js';

/** Something to select from, and the select list that identifies its rows. */
export interface RowSource {
  from: string;
  keys: string;
}

/** A table's rows as they are before the plan. */
export function presentRows(table: string, keyColumns: string[], dialect: Dialect): RowSource {
  return {
    from: dialect.quoteTable(table),
    keys: keyColumns.map(dialect.quote).join(', ') || '1 AS no_key',
  };
}

/**
 * Some columns of a table's rows as they will be after the plan, under their new names, computed
 * from the table as it is. This is what lets every check run before the first change.
 */
export function futureRows(pair: TablePair, names: string[], dialect: Dialect): RowSource {
  const { quote } = dialect;
  const keyColumns = pair.from.primaryKey.columns;
  const present = presentRows(pair.origin, keyColumns, dialect);
  const columns = withInputs(pair, names);
  const formulaOf = ({ name, generated }: Column): string | undefined =>
    pair.sources.has(name) ? undefined : generated?.expression;
  const values = columns
    .filter((column) => formulaOf(column) === undefined)
    .map((column) => [futureValue(pair, column, dialect), quote(column.name)]);
  if (values.length === columns.length && values.every(([value, name]) => value === name))
    return present;

  const keys = keyColumns.map((name) => [quote(name), quote(`key:${name}`)]);
  const list = [...keys, ...values].map(([value, name]) =>
    value === name ? name : `${value} AS ${name}`,
  );
  let from = `(SELECT ${list.join(', ') || '1 AS no_key'} FROM ${present.from})`;
  for (const column of columns) {
    const formula = formulaOf(column);
    if (formula === undefined) continue;
    const value = dialect.storedAs(column, `(${formula})`);
    from = `(SELECT r.*, ${value} AS ${quote(column.name)} FROM ${from} AS r)`;
  }
  return { from, keys: keys.map(([, alias]) => alias).join(', ') || present.keys };
}

/** The wanted columns that an expression reads. */
export function columnsIn(pair: TablePair, expression: string): string[] {
  return pair.to.columns.map(({ name }) => name).filter((name) => mentions(expression, name));
}

/** Whether a column's values, or the way they compare, differ after the plan. */
export function isRevalued(pair: TablePair, name: string, dialect: Dialect): boolean {
  const old = sourceOf(pair, name);
  const column = columnOf(pair.to, name);
  return !old || !column || futureValue(pair, column, dialect) !== dialect.quote(old.name);
}

function futureValue(pair: TablePair, column: Column, dialect: Dialect): string {
  const old = sourceOf(pair, column.name);
  if (!old) {
    const invented = column.nullable ? undefined : dialect.inventedValue(column);
    return dialect.storedAs(column, column.default ?? invented ?? 'NULL');
  }
  const value = dialect.quote(old.name);
  return sameStorage(old, column) ? value : (dialect.convert(old, column, value).value ?? value);
}

/** The named columns, each after the columns it is computed from. */
function withInputs(pair: TablePair, names: string[]): Column[] {
  const ordered: Column[] = [];
  const visited = new Set<string>();
  function visit(name: string): void {
    const column = columnOf(pair.to, name);
    if (!column || visited.has(name)) return;
    visited.add(name);
    if (column.generated && !pair.sources.has(name))
      columnsIn(pair, column.generated.expression).forEach(visit);
    ordered.push(column);
  }
  names.forEach(visit);
  return ordered;
}
