import { groupBy } from '../../../support/group-by.js';
import { bothWays, type Change, type ScriptedChange } from '../../model/changes.js';
import { newNameOf, pairOf, type Comparison, type TablePair } from '../../model/comparison.js';
import { columnOf, type Table } from '../../model/schema.js';
import { doubleQuote, doubleQuoteAll, mentions, singleQuote } from '../../model/sql-text.js';
import { createIndex, createTable } from './sql.js';

const COPY = 'typeorm_bundle_copy';

/** What ALTER TABLE cannot do is done by building the table again, once for all of its changes. */
export function script(changes: Change[], comparison: Comparison): ScriptedChange[] {
  const { pairs } = comparison;
  const inTables = changes.filter(
    ({ kind, table }) => pairs.has(table) && kind !== 'rename-table' && !kind.endsWith('-view'),
  );
  const rebuilt = new Map(
    [...groupBy(inTables, ({ table }) => table)].filter(([, group]) => group.some(needsRebuild)),
  );
  return changes.map((change) => {
    const group = rebuilt.get(change.table);
    if (!group?.includes(change)) return bothWays(change, statements);
    if (change !== group.at(-1)) return { change, up: [], down: [] };
    const pair = pairOf(comparison, change.table);
    const { from, to, sources } = pair;
    const backwards = new Map(
      [...sources].map(([name, source]) => [source, name] as const).reverse(),
    );
    change.obstacle ??= obstacleToRebuild(pair);
    return { change, up: rebuild(from, to, sources), down: rebuild(to, from, backwards) };
  });
}

function needsRebuild(change: Change): boolean {
  // SQLite lets a foreign key stay while its columns change.
  if ('key' in change) return !change.temporary;
  return 'index' in change ? Boolean(change.index.constraint) : change.kind !== 'rename-column';
}

function statements(change: Change): string[] {
  const table = doubleQuote(change.table);
  switch (change.kind) {
    case 'create-table':
      return [...createTable(change.definition), ...(change.definition.triggers ?? [])];
    case 'drop-table':
      return [`DROP TABLE ${table}`];
    case 'rename-table':
      return [`ALTER TABLE ${doubleQuote(change.from)} RENAME TO ${table}`];
    case 'rename-column':
      return [renameColumn(change.table, change.from.name, change.to.name)];
    case 'add-index':
      return [createIndex(change.table, change.index)];
    case 'drop-index':
      return [`DROP INDEX ${doubleQuote(change.index.name)}`];
    case 'create-view':
      return [`CREATE VIEW ${table} AS ${change.view.expression}`];
    case 'drop-view':
      return [`DROP VIEW ${table}`];
    default:
      // Foreign keys come and go with their table.
      return [];
  }
}

function renameColumn(table: string, from: string, to: string): string {
  const clause = `RENAME COLUMN ${doubleQuote(from)} TO ${doubleQuote(to)}`;
  return `ALTER TABLE ${doubleQuote(table)} ${clause}`;
}

/**
 * The rows wait in a table without types, which converts nothing. Renaming a new table into place
 * would save one copy, but SQLite refuses that while a view reads the old one.
 */
function rebuild(from: Table, to: Table, sources: Map<string, string>): string[] {
  const table = doubleQuote(to.name);
  const copy = doubleQuote(COPY);
  // SQLite's own renaming reaches the views and the foreign keys of other tables.
  const present = new Set(from.columns.map(({ name }) => name));
  const renames: string[] = [];
  const values = new Map(sources);
  for (const [name, source] of sources) {
    if (present.has(name)) continue;
    renames.push(renameColumn(to.name, source, name));
    present.add(name).delete(source);
    values.set(name, name);
  }
  for (const column of to.columns) if (column.generated) values.delete(column.name);
  if (values.size === 0) values.set('rowid', 'NULL');

  const names = doubleQuoteAll([...values.keys()]);
  const selected = [...values]
    .map(([name, source]) => (sources.has(name) ? doubleQuote(source) : source))
    .join(', ');
  // The counter must survive, or the ids of deleted rows would be given out again.
  const isCounted = [from, to].every(({ columns }) =>
    columns.some(({ autoIncrement }) => autoIncrement),
  );
  const moveCounter = (a: string, b: string): string[] =>
    isCounted
      ? [`UPDATE sqlite_sequence SET name = ${singleQuote(b)} WHERE name = ${singleQuote(a)}`]
      : [];
  return [
    ...renames,
    `CREATE TABLE ${copy} (${names})`,
    `INSERT INTO ${copy} SELECT ${selected} FROM ${table}`,
    ...moveCounter(to.name, COPY),
    `DROP TABLE ${table}`,
    ...createTable(to),
    ...moveCounter(COPY, to.name),
    `INSERT INTO ${table} (${names}) SELECT ${names} FROM ${copy}`,
    `DROP TABLE ${copy}`,
    ...(to.triggers ?? []),
  ];
}

function obstacleToRebuild(pair: TablePair): string | undefined {
  const { origin, from, to } = pair;
  const problem = `SQLite must build ${origin} again for this change, and`;
  if (from.unrebuildable)
    return `${problem} it ${from.unrebuildable}. Change it in a hand-written migration.`;
  const gone = from.columns
    .map(({ name }) => name)
    .filter((name) => newNameOf(pair, name) !== name && !columnOf(to, name)?.generated);
  const lost = [...(origin === to.name ? [] : [origin]), ...gone].find((name) =>
    from.triggers?.some((trigger) => mentions(trigger, name)),
  );
  return (
    lost &&
    `${problem} one of its triggers names ${lost}, which is renamed or dropped. ` +
      'Drop the trigger first and create it again afterwards.'
  );
}
