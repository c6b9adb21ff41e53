import { columnOf, requireIn, sameList, type Column, type Key, type Table } from './schema.js';

/** An existing table and what it is to become. */
export interface TablePair {
  /** Its name before the plan. */
  origin: string;
  /** As it is once tables are renamed, before any other change. */
  from: Table;
  to: Table;
  /** New column name → old column name, for the columns that keep their values. */
  sources: Map<string, string>;
  /** False for a table that the planner leaves alone; `to` is then `from`. */
  managed: boolean;
}

export interface Comparison {
  /** Every table that exists before and after, by its new name. */
  pairs: Map<string, TablePair>;
  created: Table[];
  dropped: Table[];
  /** Every table that exists afterwards. */
  after: Map<string, Table>;
}

/** The pair of a table that a change other than its creation or removal is about. */
export function pairOf({ pairs }: Comparison, table: string): TablePair {
  return requireIn(pairs, table);
}

export function sourceOf(pair: TablePair | undefined, name: string): Column | undefined {
  return columnOf(pair?.from, pair?.sources.get(name));
}

/** The new name of an existing column; nothing if it does not keep its values. */
export function newNameOf(pair: TablePair, old: string): string | undefined {
  if (pair.sources.get(old) === old) return old;
  for (const [name, source] of pair.sources) if (source === old) return name;
  return undefined;
}

/** Whether `before` and `after` name the same columns, on their sides of the change. */
export function sameColumns(pair: TablePair, before: string[], after: string[]): boolean {
  return sameList(
    before,
    after.map((name) => pair.sources.get(name)),
  );
}

/** An existing key as it is once its columns are renamed. */
export function withNewColumnNames<Some extends Key>(pair: TablePair, key: Some): Some {
  const rename = (name: string): string => newNameOf(pair, name) ?? name;
  const keyParts = key.keyParts?.map((part) =>
    part.column === undefined ? part : { ...part, column: rename(part.column) },
  );
  return { ...key, columns: key.columns.map(rename), keyParts };
}

/** An expression that MySQL worded, with its names in backticks, once columns are renamed. */
export function withNewNamesIn(expression: string, pair: TablePair): string {
  return expression.replace(/'(?:[^'\\]|\\.|'')*'|`((?:[^`]|``)*)`/gs, (quoted, name?: string) => {
    const renamed = name && newNameOf(pair, name.replaceAll('``', '`'));
    return renamed ? `\`${renamed.replaceAll('`', '``')}\`` : quoted;
  });
}
