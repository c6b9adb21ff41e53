import type { Change } from '../model/changes.js';
import type { Dialect } from '../model/dialect.js';
import {
  canBackKey,
  columnOf,
  leadsWith,
  requireIn,
  sameStorage,
  type ForeignKey,
  type Table,
} from '../model/schema.js';
import {
  newNameOf,
  sameColumns,
  sourceOf,
  type Comparison,
  type TablePair,
} from '../model/comparison.js';

/**
 * Foreign keys that are new, gone or different, and those that must step aside while their columns
 * or indexes change. `within` has each table's other changes.
 */
export function foreignKeyChanges(
  comparison: Comparison,
  within: Map<string, Change[]>,
  dialect: Dialect,
): Change[] {
  const changes: Change[] = [];
  const add = (table: Table, key: ForeignKey, temporary = false): void => {
    changes.push({
      kind: 'add-foreign-key',
      table: table.name,
      key,
      temporary,
      obstacle: obstacleTo(key, table, comparison, dialect),
    });
  };

  for (const table of comparison.dropped) {
    for (const key of table.foreignKeys)
      changes.push({ kind: 'drop-foreign-key', table: table.name, key });
  }
  for (const table of comparison.created) for (const key of table.foreignKeys) add(table, key);

  for (const pair of comparison.pairs.values()) {
    const kept = new Set<ForeignKey>();
    const returning = new Set<ForeignKey>();
    for (const declared of pair.to.foreignKeys) {
      const parent = comparison.pairs.get(declared.parent);
      const old = pair.from.foreignKeys.find(({ name }) => name === declared.name);
      const key =
        old?.parentColumns === declared.parentColumns ? followParent(declared, parent) : declared;
      // A key whose parent is missing from the model points to another database.
      const isParentDropped = comparison.dropped.some(({ name }) => name === key.parent);
      if (!old || isParentDropped || !sameKey(old, key, pair, parent, dialect)) {
        add(pair.to, key);
      } else if (
        isDisturbed(pair, key.columns, within, dialect, true) ||
        isDisturbed(parent, key.parentColumns, within, dialect, false)
      ) {
        returning.add(old);
        add(pair.to, key, true);
      } else {
        kept.add(old);
      }
    }
    for (const key of pair.from.foreignKeys) {
      if (!kept.has(key))
        changes.push({
          kind: 'drop-foreign-key',
          table: pair.to.name,
          key,
          temporary: returning.has(key),
        });
    }
  }
  return changes;
}

/** A key that no entity declares follows the renames in the table it points to. */
function followParent(key: ForeignKey, parent: TablePair | undefined): ForeignKey {
  return parent
    ? { ...key, parentColumns: key.parentColumns.map((name) => newNameOf(parent, name) ?? name) }
    : key;
}

function sameKey(
  old: ForeignKey,
  key: ForeignKey,
  pair: TablePair,
  parent: TablePair | undefined,
  dialect: Dialect,
): boolean {
  return (
    old.parent === key.parent &&
    sameColumns(pair, old.columns, key.columns) &&
    (!parent || sameColumns(parent, old.parentColumns, key.parentColumns)) &&
    dialect.sameAction(old.onDelete, key.onDelete) &&
    dialect.sameAction(old.onUpdate, key.onUpdate) &&
    old.deferrable === key.deferrable
  );
}

/** Whether one end of a key changes in a way that the server refuses while the key exists. */
function isDisturbed(
  pair: TablePair | undefined,
  columns: string[],
  within: Map<string, Change[]>,
  dialect: Dialect,
  isChild: boolean,
): boolean {
  const changes = (pair && within.get(pair.to.name)) ?? [];
  if (!pair || changes.length === 0) return false;
  const { indexesForeignKeys } = dialect.traits;
  const isColumnChanged = columns.some((name) => {
    const old = sourceOf(pair, name);
    const column = columnOf(pair.to, name);
    if (!old || !column || old.name !== name || !sameStorage(old, column)) return true;
    return (
      indexesForeignKeys &&
      (old.nullable !== column.nullable || old.autoIncrement !== column.autoIncrement)
    );
  });
  if (isColumnChanged || (isChild && !indexesForeignKeys)) return isColumnChanged;

  const before = columns.map((name) => requireIn(pair.sources, name));
  return changes.some((change) => {
    if (change.kind === 'change-primary-key')
      return leadsWith(change.from.columns, before) || leadsWith(change.to.columns, columns);
    if (change.kind === 'change-table') return change.from.engine !== change.to.engine;
    if (change.kind !== 'drop-index' || !canBackKey(change.index, before)) return false;
    const isDropped = (name: string): boolean =>
      changes.some((other) => other.kind === 'drop-index' && other.index.name === name);
    const hasOther = pair.from.indexes.some(
      (index) => !isDropped(index.name) && canBackKey(index, before),
    );
    return !isChild || !(hasOther || canBackKey(pair.from.primaryKey, before));
  });
}

function obstacleTo(
  key: ForeignKey,
  table: Table,
  { after, dropped, pairs }: Comparison,
  dialect: Dialect,
): string | undefined {
  const parent = after.get(key.parent);
  const isManaged = pairs.get(table.name)?.managed ?? true;
  const remedy = isManaged
    ? ''
    : ` The planner leaves ${table.name} alone: ` +
      'map it with an entity, or drop that key first.';
  if (!parent) {
    const fate = dropped.some(({ name }) => name === key.parent)
      ? 'would be dropped'
      : 'does not exist';
    return `${table.name} has the foreign key ${key.name} to ${key.parent}, which ${fate}.${remedy}`;
  }
  for (const [position, name] of key.columns.entries()) {
    const parentName = key.parentColumns[position];
    const child = columnOf(table, name);
    const referenced = columnOf(parent, parentName);
    const why =
      child && referenced
        ? dialect.referenceObstacle?.(child, referenced, key)
        : 'one of the columns does not exist';
    const target = `${parent.name}.${parentName}`;
    if (why) return `${table.name}.${name} cannot refer to ${target}: ${why}.${remedy}`;
  }
  if (isKeyOf(parent, key.parentColumns, dialect)) return undefined;
  return (
    `${table.name} refers to ${parent.name} (${key.parentColumns.join(', ')}), ` +
    'which needs a primary key or unique index on those columns.'
  );
}

function isKeyOf(table: Table, referenced: string[], { traits }: Dialect): boolean {
  const { needsUniqueParent, indexesForeignKeys } = traits;
  const indexes = table.indexes.filter(({ unique }) => unique || !needsUniqueParent);
  return [table.primaryKey, ...indexes].some(({ columns }) => {
    if (needsUniqueParent && columns.length !== referenced.length) return false;
    if (indexesForeignKeys) return leadsWith(columns, referenced);
    return referenced.every((name) => columns.includes(name));
  });
}
