import type { QueryRunner } from 'typeorm';
import { groupBy, type Group } from '../../../support/group-by.js';
import {
  columnOf,
  emptySchema,
  emptyTable,
  type ForeignKey,
  type Schema,
  type Table,
  type View,
} from '../../model/schema.js';
import {
  Catalog,
  type ColumnRow,
  type KeyRow,
  type RuleRow,
  type TableRow,
  type ViewRow,
} from './catalog.js';
import { modernCharset, parseType } from './column-type.js';
import { readColumn } from './read-column.js';
import { readCheck, readIndex } from './read-constraints.js';
import { storedName, type Server } from './server.js';
import { quote } from './sql.js';

/** Reads whole databases with a fixed number of queries. */
export async function readSchema(
  runner: QueryRunner,
  others: Iterable<string>,
  server: Server,
): Promise<Schema> {
  const schema = emptySchema();
  for (const database of [server.database, ...others])
    await readDatabase(new Catalog(runner, database, server), database, server, schema);
  return schema;
}

async function readDatabase(
  catalog: Catalog,
  database: string,
  server: Server,
  { tables, views }: Schema,
): Promise<void> {
  const pathTo = (name: string): string => pathOf(database, name, server);
  const tableOf = (row: { TABLE_NAME: string }): Table | undefined =>
    tables.get(pathTo(row.TABLE_NAME));

  const listed = await catalog.tables();
  for (const row of listed) {
    if (row.TABLE_TYPE !== 'BASE TABLE' && row.TABLE_TYPE !== 'SYSTEM VERSIONED') continue;
    const name = pathTo(row.TABLE_NAME);
    tables.set(name, readTable(name, row, server));
  }
  const hasViews = listed.some((row) => row.TABLE_TYPE === 'VIEW');
  for (const row of hasViews ? await catalog.views() : []) {
    const name = pathTo(row.TABLE_NAME);
    views.set(name, readView(name, row, server));
  }

  async function addColumns(): Promise<ColumnRow[]> {
    const rows = await catalog.columns();
    for (const row of rows) tableOf(row)?.columns.push(readColumn(row, server));
    return rows;
  }
  // Asked together, so that the server lists the keys while the columns are being read here.
  const [columns, keyParts] = await Promise.all([addColumns(), catalog.keyParts()]);
  const listsSrids =
    server.isMariaDb && columns.some((row) => parseType(row.COLUMN_TYPE).family === 'spatial');
  for (const row of listsSrids ? await catalog.srids() : []) {
    const column = columnOf(tables.get(pathTo(row.G_TABLE_NAME)), row.G_GEOMETRY_COLUMN);
    if (column) column.srid = Number(row.SRID);
  }

  for (const parts of byTableAnd(keyParts, 'INDEX_NAME').values()) {
    const table = tableOf(parts[0]);
    const index = readIndex(parts, server);
    const { columns, keyParts, comment } = index;
    if (table && index.name === 'PRIMARY') table.primaryKey = { columns, keyParts, comment };
    else table?.indexes.push(index);
  }

  const rules = byTableAnd(await catalog.foreignKeyRules(), 'CONSTRAINT_NAME');
  for (const [id, parts] of byTableAnd(await catalog.foreignKeyColumns(), 'CONSTRAINT_NAME')) {
    const table = tableOf(parts[0]);
    table?.foreignKeys.push(readForeignKey(parts, rules.get(id)?.[0], table, tables, server));
  }

  for (const row of await catalog.checks()) {
    const table = tableOf(row);
    if (table) readCheck(row, table, server);
  }
}

function pathOf(database: string, name: string, server: Server): string {
  const isHome = storedName(database, server) === storedName(server.database, server);
  return isHome ? name : `${database}.${name}`;
}

function readTable(name: string, row: TableRow, server: Server): Table {
  return {
    ...emptyTable(name),
    engine: row.ENGINE ?? undefined,
    partitioned: row.CREATE_OPTIONS?.includes('partitioned'),
    systemVersioned: row.TABLE_TYPE === 'SYSTEM VERSIONED' || undefined,
    collation: modernCharset(row.TABLE_COLLATION ?? server.collation),
    comment: row.TABLE_COMMENT || undefined,
  };
}

function readView(name: string, row: ViewRow, server: Server): View {
  const query = (row.VIEW_DEFINITION ?? '').replaceAll(`${quote(server.database)}.`, '');
  const hasCheck = row.CHECK_OPTION !== 'NONE';
  const expression = hasCheck ? `${query} WITH ${row.CHECK_OPTION} CHECK OPTION` : query;
  return { name, expression, security: row.SECURITY_TYPE, materialized: false, indexes: [] };
}

function readForeignKey(
  parts: Group<KeyRow>,
  rule: RuleRow | undefined,
  table: Table,
  tables: Map<string, Table>,
  server: Server,
): ForeignKey {
  const [row] = parts;
  const parent = pathOf(row.REFERENCED_TABLE_SCHEMA, row.REFERENCED_TABLE_NAME, server);
  // A key keeps the case in which it was written, which may not be the column's.
  const spell = (owner: Table | undefined, name: string): string =>
    owner?.columns.find((column) => column.name.toLowerCase() === name.toLowerCase())?.name ?? name;
  return {
    name: row.CONSTRAINT_NAME,
    columns: parts.map((part) => spell(table, part.COLUMN_NAME)),
    parent,
    parentColumns: parts.map((part) => spell(tables.get(parent), part.REFERENCED_COLUMN_NAME)),
    onDelete: rule?.DELETE_RULE ?? 'NO ACTION',
    onUpdate: rule?.UPDATE_RULE ?? 'NO ACTION',
  };
}

function byTableAnd<Shape extends { TABLE_NAME: string }>(
  rows: Shape[],
  key: keyof Shape,
): Map<string, Group<Shape>> {
  return groupBy(rows, (row) => `${row.TABLE_NAME}\0${row[key]}`);
}
