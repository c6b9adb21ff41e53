import type { Dialect } from '../model/dialect.js';
import type { EntitySchemaModel } from '../read/entity-schema.js';
import {
  newNameOf,
  withNewColumnNames,
  type Comparison,
  type TablePair,
} from '../model/comparison.js';
import {
  canBackKey,
  columnOf,
  keyPartsOf,
  requireIn,
  type Schema,
  type Table,
} from '../model/schema.js';
import type { Scope } from '../read/scope.js';
import type { Origins } from './renames.js';
import { completeColumns, separateComputedColumns, settleExpressions } from './settle-columns.js';
import { Details, statesDetails } from './details.js';

export interface Pairing {
  current: Schema;
  wanted: EntitySchemaModel;
  origins: Origins;
  dropping: ReadonlySet<string>;
  dialect: Dialect;
  scope: Scope;
}

/**
 * Lines the entities up with the database, and settles every difference that is only one of
 * spelling.
 */
export async function pairTables(pairing: Pairing): Promise<Comparison> {
  const { current, wanted, origins, dropping, dialect } = pairing;
  const newNames = new Map([...origins.tables].map(([name, origin]) => [origin, name]));
  const comparison: Comparison = {
    pairs: new Map(),
    created: [],
    dropped: [],
    after: new Map(wanted.tables),
  };
  const details = new Details(dialect);

  for (const [name, origin] of origins.tables) {
    const existing = requireIn(current.tables, origin);
    const to = requireIn(wanted.tables, name);
    if (statesDetails(to)) await details.read(existing);
    const from = withNewTableNames(existing, newNames, dialect);
    to.engine ??= from.engine;
    to.suffix ??= from.suffix;
    to.triggers = from.triggers;
    comparison.pairs.set(name, { origin, from, to, sources: origins.columns(name), managed: true });
  }
  for (const [origin, table] of current.tables) {
    if (newNames.has(origin)) continue;
    if (dropping.has(origin)) await details.read(table);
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

  for (const table of wanted.tables.values()) {
    dialect.completeTable?.(table, comparison.pairs.get(table.name)?.from);
    if (dialect.traits.indexesForeignKeys) followPrimaryKeys(table, comparison);
  }
  completeColumns(wanted, comparison, dialect);
  for (const table of wanted.tables.values()) {
    const pair = comparison.pairs.get(table.name);
    if (pair) {
      await settleExpressions(pair, dialect);
      separateComputedColumns(pair, dialect);
      dialect.keepUnstated?.(pair);
      keepExempted(pair, pairing);
      keepActions(pair, dialect);
    }
    if (dialect.traits.indexesForeignKeys) indexForeignKeys(table);
    if (pair) await details.keepThroughChanges(pair);
  }
  await details.keepOfViews(pairing);
  return comparison;
}

function withNewTableNames(table: Table, newNames: Map<string, string>, dialect: Dialect): Table {
  const name = newNames.get(table.name) ?? table.name;
  // MySQL renames the constraints that it named itself along with their table.
  const stored = (path: string): string =>
    dialect.traits.caselessTables ? path.toLowerCase() : path;
  const follow = (constraint: string, mark: string): string =>
    name !== table.name && stored(constraint).startsWith(stored(table.name) + mark)
      ? stored(name) + constraint.slice(table.name.length)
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

/**
 * Copies to the wanted table what the config or `synchronize: false` exempts, as long as its
 * columns remain.
 */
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
  // The parts of a key name its columns once more.
  const indexes = kept(from.indexes, to.indexes).map((index) => ({
    ...index,
    keyParts: withNewColumnNames(pair, index).keyParts,
  }));
  to.indexes.push(...indexes);
  to.foreignKeys.push(...kept(from.foreignKeys, to.foreignKeys));
  to.checks.push(...kept(from.checks, to.checks));
}

/**
 * States the index that InnoDB would make for each foreign key, longest key first, as that can
 * serve shorter ones.
 */
function indexForeignKeys(table: Table): void {
  const longestFirst = table.foreignKeys.toSorted((a, b) => b.columns.length - a.columns.length);
  for (const { name, columns } of longestFirst) {
    const isIndexed =
      canBackKey(table.primaryKey, columns) ||
      table.indexes.some((index) => canBackKey(index, columns));
    if (!isIndexed)
      table.indexes.push({ name, columns, keyParts: keyPartsOf({ columns }), unique: false });
  }
}

/** Where the server does the same for two actions, a key that is put back keeps the word it had. */
function keepActions({ from, to }: TablePair, dialect: Dialect): void {
  for (const key of to.foreignKeys) {
    const old = from.foreignKeys.find(({ name }) => name === key.name);
    if (old && dialect.sameAction(old.onDelete, key.onDelete)) key.onDelete = old.onDelete;
    if (old && dialect.sameAction(old.onUpdate, key.onUpdate)) key.onUpdate = old.onUpdate;
  }
}

/**
 * TypeORM lists the columns of a foreign key in the order of properties, and InnoDB needs the
 * key's.
 */
function followPrimaryKeys({ foreignKeys }: Table, { after }: Comparison): void {
  for (const key of foreignKeys) {
    const parent = after.get(key.parent);
    const order = parent?.primaryKey.keyParts ? parent.primaryKey.columns : [];
    const isWholeKey = String(order.toSorted()) === String(key.parentColumns.toSorted());
    if (!isWholeKey || parent?.indexes.some((index) => canBackKey(index, key.parentColumns)))
      continue;
    key.columns = order.flatMap((name) => key.columns[key.parentColumns.indexOf(name)] ?? []);
    key.parentColumns = [...order];
  }
}
