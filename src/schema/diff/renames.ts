import type { EntityMetadata } from 'typeorm';
import { suggest } from '../../support/suggest.js';
import type { Dialect } from '../model/dialect.js';
import type { EntitySchemaModel } from '../read/entity-schema.js';
import { Declarations } from '../read/declarations.js';
import { invalidRename } from '../model/errors.js';
import type { Schema } from '../model/schema.js';
import { DeclaredNames } from './declared-names.js';

/**
 * Which existing table or column becomes which wanted one. Renames are listed in an order in which
 * they can run.
 */
export interface Origins {
  /** Wanted name → present name. */
  tables: Map<string, string>;
  columns(table: string): Map<string, string>;
}

interface Wanted {
  name: string;
  former: string[];
}

export function findOrigins(
  current: Schema,
  wanted: EntitySchemaModel,
  renames: Record<string, string>,
  dialect: Dialect,
): Origins {
  const [anyEntity] = wanted.entities.values();
  const declarations = new Declarations(anyEntity?.dataSource);
  const { tableRenames, columnRenames } = sortRenames(renames, current, wanted);
  const pathOf = (entity: EntityMetadata): string => dialect.pathOf(entity);
  const explicitColumns = (table: string): [string, string][] => {
    const entity = wanted.entities.get(table);
    const names = [table, ...(entity ? formerPaths(entity) : [])];
    return columnRenames
      .filter((rename) => names.includes(rename.table))
      .map(({ from, to }) => [from, to]);
  };
  const declared: DeclaredNames = new DeclaredNames(declarations, {
    table: (entity) => sourcesOf(tableRenames, pathOf(entity)),
    column: (column) =>
      columnRenames.length > 0
        ? sourcesOf(explicitColumns(pathOf(column.entityMetadata)), column.databaseName)
        : [],
  });
  function formerPaths(entity: EntityMetadata): string[] {
    const namespace = pathOf(entity).slice(0, -entity.tableName.length);
    return declared
      .table(entity)
      .map((name) => (name.startsWith(namespace) ? name : namespace + name));
  }

  const wantedTables = [...wanted.entities].map(([name, entity]) => ({
    name,
    former: formerPaths(entity),
  }));
  const available = [...current.tables.keys()].filter((name) => !wanted.unsynchronized.has(name));
  const tables = match(available, wantedTables, dialect.traits.caselessTables);
  verify(tableRenames, 'table', '', available, wantedTables, tables);

  const known = wantedTables.flatMap(({ name, former }) => [name, ...former]);
  for (const { table, from } of columnRenames) {
    if (known.includes(table)) continue;
    const why = `no entity has the table "${table}".${suggest(table, known)}`;
    throw invalidRename(`Cannot rename ${table}.${from}: ${why}`);
  }

  function columns(table: string): Map<string, string> {
    const existing =
      current.tables.get(tables.get(table) ?? '')?.columns.map(({ name }) => name) ?? [];
    const metadata = wanted.entities.get(table)?.columns ?? [];
    const wantedColumns = (wanted.tables.get(table)?.columns ?? []).map(({ name }) => ({
      name,
      former: metadata
        .filter((column) => column.databaseName === name)
        .flatMap((column) => declared.column(column)),
    }));
    const origins = match(existing, wantedColumns, dialect.traits.caselessColumns);
    if (columnRenames.length > 0)
      verify(explicitColumns(table), 'column', `${table}.`, existing, wantedColumns, origins);
    return origins;
  }
  return { tables, columns };
}

function sourcesOf(renames: [string, string][], target: string): string[] {
  return renames.filter(([, to]) => to === target).map(([from]) => from);
}

function sortRenames(renames: Record<string, string>, current: Schema, wanted: Schema) {
  const tableRenames: [string, string][] = [];
  const columnRenames: { table: string; from: string; to: string }[] = [];
  for (const [key, to] of Object.entries(renames)) {
    if (typeof to !== 'string' || !to)
      throw invalidRename(`The rename of "${key}" needs a new name.`);
    const dot = key.lastIndexOf('.');
    if (dot < 0 || current.tables.has(key) || (to.includes('.') && wanted.tables.has(to)))
      tableRenames.push([key, to]);
    else
      columnRenames.push({
        table: key.slice(0, dot),
        from: key.slice(dot + 1),
        to: to.slice(to.lastIndexOf('.') + 1),
      });
  }
  return { tableRenames, columnRenames };
}

/**
 * A rename applies only while its old name exists and its new name is free. That makes a
 * declaration harmless once it has been applied, even if the old name is later used for something
 * else.
 */
function match(existing: string[], wanted: Wanted[], caseless: boolean): Map<string, string> {
  const fold = (name: string): string => (caseless ? name.toLowerCase() : name);
  const unclaimed = new Map(existing.map((name) => [fold(name), name]));
  const origins = new Map<string, string>();
  const candidates = wanted.filter(({ former }) => former.length > 0);
  for (let progress = true; progress;) {
    progress = false;
    for (const { name, former } of candidates) {
      if (origins.has(name) || unclaimed.has(fold(name))) continue;
      const origin = former.map((old) => unclaimed.get(fold(old))).find((old) => old !== undefined);
      if (origin === undefined) continue;
      origins.set(name, origin);
      unclaimed.delete(fold(origin));
      progress = true;
    }
  }
  for (const { name } of wanted) {
    const same = unclaimed.get(fold(name));
    if (same !== undefined && !origins.has(name)) origins.set(name, same);
  }
  return origins;
}

/**
 * A rename asked for by name must happen or have happened, or a typing mistake would end in a drop.
 */
function verify(
  renames: [string, string][],
  noun: string,
  prefix: string,
  existing: string[],
  wanted: Wanted[],
  origins: Map<string, string>,
): void {
  const names = wanted.map(({ name }) => name);
  for (const [from, to] of renames) {
    const refuse = (why: string): Error =>
      invalidRename(`Cannot rename the ${noun} ${prefix}${from} to ${to}: ${why}`);
    if (!names.includes(to)) {
      const form = noun === 'table' ? ' For a column, write table.old=new.' : '';
      throw refuse(`no entity has a ${noun} "${to}".${suggest(to, names)}${form}`);
    }
    if (!origins.has(to)) {
      const claimed = existing.includes(from);
      throw refuse(
        claimed
          ? 'it is also renamed to something else.'
          : `the database has no ${noun} "${from}".${suggest(from, existing)}`,
      );
    }
    if (origins.get(to) === from || !existing.includes(from)) continue;
    if (sourcesOf(renames, from).length > 0 && origins.get(from) === from) {
      throw refuse(`both names exist. To swap names, rename one ${noun} to a third name first.`);
    }
    if (!names.includes(from))
      throw refuse(`the database already has a ${noun} "${to}". Drop or rename that one first.`);
  }
}
