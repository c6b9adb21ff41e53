import type { Dialect } from '../model/dialect.js';
import type { EntitySchemaModel } from '../read/entity-schema.js';
import {
  columnOf,
  leadsWith,
  sameList,
  type Column,
  type Index,
  type Schema,
  type Table,
} from '../model/schema.js';
import type { Scope } from '../read/scope.js';
import { mentions, sameWording } from '../model/sql-text.js';
import type { Origins } from './renames.js';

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

export interface Pairing {
  current: Schema;
  wanted: EntitySchemaModel;
  origins: Origins;
  dropping: ReadonlySet<string>;
  dialect: Dialect;
  scope: Scope;
}

/** Lines the entities up with the database, and settles every difference that is only one of spelling. */
export async function pairTables(pairing: Pairing): Promise<Comparison> {
  const { current, wanted, origins, dropping, dialect } = pairing;
  const newNames = new Map([...origins.tables].map(([name, origin]) => [origin, name]));
  const comparison: Comparison = {
    pairs: new Map(),
    created: [],
    dropped: [],
    after: new Map(wanted.tables),
  };

  for (const [name, origin] of origins.tables) {
    const from = withNewTableNames(current.tables.get(origin)!, newNames, dialect);
    const to = wanted.tables.get(name)!;
    Object.assign(to, {
      collation: from.collation,
      engine: to.engine ?? from.engine,
      triggers: from.triggers,
      suffix: to.suffix ?? from.suffix,
    });
    comparison.pairs.set(name, { origin, from, to, sources: origins.columns(name), managed: true });
  }
  for (const [origin, table] of current.tables) {
    if (newNames.has(origin)) continue;
    const from = withNewTableNames(table, newNames, dialect);
    if (dropping.has(origin)) {
      comparison.dropped.push(from);
    } else {
      const sources = new Map(from.columns.map(({ name }) => [name, name]));
      comparison.pairs.set(origin, { origin, from, to: from, sources, managed: false });
      comparison.after.set(origin, from);
    }
  }
  comparison.created = [...wanted.tables.values()].filter(({ name }) => !origins.tables.has(name));

  completeColumns(wanted, comparison, dialect);
  for (const table of wanted.tables.values()) {
    const pair = comparison.pairs.get(table.name);
    if (pair) {
      await settleExpressions(pair, dialect);
      separateComputedColumns(pair, dialect);
      keepExempted(pair, pairing);
    }
    if (dialect.traits.indexesForeignKeys) indexForeignKeys(table);
  }
  return comparison;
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

function withNewTableNames(table: Table, newNames: Map<string, string>, dialect: Dialect): Table {
  const name = newNames.get(table.name) ?? table.name;
  // MySQL renames the constraints that it named itself along with their table.
  const follow = (constraint: string, mark: string): string =>
    constraint.startsWith(table.name + mark)
      ? name + constraint.slice(table.name.length)
      : constraint;
  const checks = dialect.traits.checksFollowTable
    ? table.checks.map((check) => ({ ...check, name: follow(check.name, '_chk_') }))
    : table.checks;
  const foreignKeys = table.foreignKeys.map((key) => ({
    ...key,
    name: dialect.traits.indexesForeignKeys ? follow(key.name, '_ibfk_') : key.name,
    parent: newNames.get(key.parent) ?? key.parent,
  }));
  return { ...table, name, foreignKeys, checks };
}

/** A join column that states no collation takes that of the key it points to, so parents are completed first. */
function completeColumns(wanted: Schema, { pairs, after }: Comparison, dialect: Dialect): void {
  const done = new Set<Column>();
  function complete(table: Table, column: Column): void {
    if (done.has(column) || !wanted.tables.has(table.name)) return;
    done.add(column);
    const key = table.foreignKeys.find(({ columns }) => columns.includes(column.name));
    const parentTable = key && after.get(key.parent);
    const parent =
      key && columnOf(parentTable, key.parentColumns[key.columns.indexOf(column.name)]);
    if (parentTable && parent && dialect.traits.indexesForeignKeys && !column.collation) {
      complete(parentTable, parent);
      // A new parent has the database's collation, which an existing table may not share.
      const collation = parent.collation ?? (table.collation && dialect.defaultCollation);
      if (!column.charset || column.charset === parent.charset)
        Object.assign(column, { charset: parent.charset, collation });
    }
    dialect.complete(column, sourceOf(pairs.get(table.name), column.name), table);
  }
  for (const table of wanted.tables.values())
    for (const column of table.columns) complete(table, column);
}

/** Where the database only words an expression differently, it is given the entity's wording. */
async function settleExpressions(pair: TablePair, dialect: Dialect): Promise<void> {
  const { from, to } = pair;
  const same = async (a: string, b: string): Promise<boolean> =>
    sameWording(a, b) || dialect.sameExpression(a, b, to);
  for (const column of to.columns) {
    const old = sourceOf(pair, column.name);
    if (!old) continue;
    if (
      old.default &&
      column.default &&
      old.default !== column.default &&
      (await dialect.sameDefault(old, column, to))
    ) {
      old.default = column.default;
    }
    if (
      old.generated &&
      column.generated &&
      (await same(old.generated.expression, column.generated.expression))
    ) {
      old.generated.expression = column.generated.expression;
    }
  }
  for (const check of to.checks) {
    const old = from.checks.find(({ name }) => name === check.name);
    if (old && (check.hashed || (await same(old.expression, check.expression))))
      old.expression = check.expression;
  }
  for (const index of to.indexes) {
    const old = from.indexes.find(({ name }) => name === index.name);
    if (old?.where && index.where && (await same(old.where, index.where))) old.where = index.where;
  }
}

/**
 * Servers change few things about a computed column, or about the columns it reads, in place.
 * Such a column loses its link to the old one here, and so is dropped and computed again.
 */
function separateComputedColumns(pair: TablePair, dialect: Dialect): void {
  const isStable = (old: Column): boolean => {
    const column = columnOf(pair.to, old.name);
    return (
      pair.sources.get(old.name) === old.name &&
      column?.type === old.type &&
      column.collation === old.collation
    );
  };
  const mustSeparate = (column: Column, old: Column): boolean => {
    if (!old.generated) return column.generated !== undefined;
    const { expression, stored } = old.generated;
    // A stored column keeps its values as an ordinary one, and a rebuild can copy any.
    if (!column.generated) return !stored && !dialect.traits.rebuildsTables;
    if (
      expression !== column.generated.expression ||
      stored !== column.generated.stored ||
      old.nullable !== column.nullable
    )
      return true;
    return (
      !isStable(old) ||
      pair.from.columns.some((other) => !isStable(other) && mentions(expression, other.name))
    );
  };
  for (let progress = true; progress;) {
    progress = false;
    for (const column of pair.to.columns) {
      const old = sourceOf(pair, column.name);
      if (old && mustSeparate(column, old)) progress = pair.sources.delete(column.name);
    }
  }
}

/** Copies to the wanted table what the config or `synchronize: false` exempts, as long as its columns remain. */
function keepExempted(pair: TablePair, { wanted, scope }: Pairing): void {
  const { from, to } = pair;
  const unsynchronized =
    wanted.entities
      .get(to.name)
      ?.indices.filter((index) => !index.synchronize)
      .map(({ name }) => name) ?? [];
  function kept<T extends { name: string; columns?: string[] }>(existing: T[], declared: T[]): T[] {
    return existing.flatMap((item) => {
      if (declared.some(({ name }) => name === item.name)) return [];
      if (!unsynchronized.includes(item.name) && !scope.ignoresIndex(to.name, item.name)) return [];
      const columns = item.columns?.map(
        (name) => newNameOf(pair, name) ?? (columnOf(to, name)?.generated && name),
      );
      return columns?.includes(undefined) ? [] : [{ ...item, ...(columns && { columns }) }];
    });
  }
  to.indexes.push(...kept(from.indexes, to.indexes));
  to.foreignKeys.push(...kept(from.foreignKeys, to.foreignKeys));
  to.checks.push(...kept(from.checks, to.checks));
}

export function canBackKey(index: Index, columns: string[]): boolean {
  return (
    !index.method &&
    leadsWith(index.columns, columns) &&
    !index.prefixes?.slice(0, columns.length).some(Boolean)
  );
}

/** States the index that InnoDB would make for each foreign key, longest key first, as that can serve shorter ones. */
function indexForeignKeys(table: Table): void {
  for (const { name, columns } of table.foreignKeys.toSorted(
    (a, b) => b.columns.length - a.columns.length,
  )) {
    if (
      leadsWith(table.primaryKey.columns, columns) ||
      table.indexes.some((index) => canBackKey(index, columns))
    )
      continue;
    table.indexes.push({ name, columns, unique: false });
  }
}
