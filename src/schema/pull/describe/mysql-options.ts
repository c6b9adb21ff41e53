import {
  columnOf,
  keyPartsOf,
  sameList,
  type Column,
  type Index,
  type Key,
  type KeyPart,
  type Table,
  type View,
} from '../../model/schema.js';
import { decorator, isEmpty, type Decorator, type Options, type Value } from '../code/code.js';
import type { Entity } from '../layout/layout.js';
import type { Catalog } from '../read/catalog.js';
import { typeNameOf } from './column-types.js';
import { unless } from './scene.js';

/** `@MysqlTable`, with what TypeORM's own decorators leave unsaid about the table. */
export function mysqlTableDecorators(
  entity: Entity,
  stated: Index[],
  catalog: Catalog,
): Decorator[] {
  const { table } = entity;
  const refinements = stated.map((index) =>
    isTypeorms(index) ? refinement(index) : declaration(index),
  );
  // What only this decorator declares is created after the others.
  const asCreated = [...stated.filter(isTypeorms), ...stated.filter((index) => !isTypeorms(index))];
  const unenforced = table.checks.filter(({ enforced }) => enforced === false);
  return ifStated('MysqlTable', catalog, {
    ...tableOptions(table, catalog),
    primaryKey: entity.hasStandInKey ? false : primaryKeyOptions(table),
    indexes: ifAny(refinements.filter((options) => options !== undefined)),
    indexOrder: sameList(asCreated, stated) ? undefined : table.indexes.map(({ name }) => name),
    checks: ifAny(unenforced.map(({ name }) => ({ name, enforced: false }))),
  });
}

/** A junction table has no class, so all about it is said on its relation. */
export function junctionTableDecorators({ table }: Entity, catalog: Catalog): Decorator[] {
  const columns = table.columns.map((column) => [column.name, columnOptions(column)] as const);
  const special = columns.filter(([, options]) => !isEmpty(options));
  const hasOwnIndexes = !hasAutomaticIndexes(table, catalog);
  return ifStated('MysqlTable', catalog, {
    engine: unless(table.engine, 'InnoDB'),
    comment: table.comment,
    ...tableOptions(table, catalog),
    primaryKey: primaryKeyOptions(table),
    columns: special.length > 0 ? Object.fromEntries(special) : undefined,
    automaticIndexes: hasOwnIndexes ? false : undefined,
    indexes: hasOwnIndexes ? ifAny(table.indexes.map(declaration)) : undefined,
    checks: ifAny(
      table.checks.map(({ name, expression, enforced }) => ({ name, expression, enforced })),
    ),
  });
}

/** Whether a junction table has just the two indexes that TypeORM gives one. */
export function hasAutomaticIndexes({ name, columns, indexes }: Table, catalog: Catalog): boolean {
  const { namingStrategy } = catalog.dataSource;
  const usual = columns.map((column) => namingStrategy.indexName(name, [column.name]));
  const plain = indexes.filter((index) => !index.unique && refinement(index) === undefined);
  return (
    plain.length === indexes.length &&
    sameList(
      indexes.map((index) => index.name),
      usual,
    )
  );
}

export function mysqlColumnDecorators(
  entity: Entity,
  column: Column,
  catalog: Catalog,
): Decorator[] {
  // TypeORM would make text of a uuid, and give a relation's column the type of the parent's.
  const isRetyped = column.type === 'uuid' || takesParentType(entity, column, catalog);
  const type = isRetyped ? column.type : undefined;
  return ifStated('MysqlColumn', catalog, { type, ...columnOptions(column) });
}

export function mysqlViewDecorators({ algorithm, security }: View, catalog: Catalog): Decorator[] {
  const options = {
    algorithm: unless(algorithm, 'UNDEFINED'),
    security: unless(security, 'DEFINER'),
  };
  return ifStated('MysqlView', catalog, options);
}

/** Whether `@Index` can declare it. */
export function isTypeorms({ columns, method }: Index): boolean {
  return columns.length > 0 && method !== 'vector';
}

function tableOptions(table: Table, { usualCollation }: Catalog): Options {
  const { ROW_FORMAT: rowFormat, ...others } = table.options ?? {};
  return {
    collation: unless(table.collation, usualCollation),
    rowFormat,
    options: isEmpty(others) ? undefined : others,
    partitionBy: table.partitionBy,
    systemVersioning: table.systemVersioned,
  };
}

function columnOptions(column: Column): Options {
  const { displayWidth, zerofill, invisible, compressed, check, extras } = column;
  return { displayWidth, zerofill, invisible, compressed, check, attributes: extras };
}

/** TypeORM would take the key's order from that of the columns. */
function primaryKeyOptions({ columns, primaryKey }: Table): Options | undefined {
  const names = columns.map(({ name }) => name).filter((name) => primaryKey.columns.includes(name));
  const isReordered = !sameList(names, primaryKey.columns);
  const options = keyOptions(primaryKey, isReordered);
  return isEmpty(options) ? undefined : options;
}

function refinement(index: Index): Options | undefined {
  const options = { ...keyOptions(index, false), invisible: index.invisible };
  return isEmpty(options) ? undefined : { name: index.name, ...options };
}

function declaration(index: Index): Options {
  const { name, unique, method: kind, parser, invisible } = index;
  return { name, unique: unique || undefined, kind, ...keyOptions(index, true), parser, invisible };
}

function keyOptions(key: Key, needsParts: boolean): Options {
  const parts = needsParts || key.keyParts ? keyPartsOf(key).map(partOf) : undefined;
  return { parts, comment: key.comment, using: key.using, attributes: key.extras };
}

function partOf({ column, length, expression, descending }: KeyPart): Value {
  if (column !== undefined && !length && !descending) return column;
  return { column, length, expression, descending: descending || undefined };
}

function takesParentType({ links }: Entity, column: Column, catalog: Catalog): boolean {
  return links.some(({ key, parent, relation }) => {
    const referenced = columnOf(parent?.table, key.parentColumns[key.columns.indexOf(column.name)]);
    if (!relation || !referenced) return false;
    return typeNameOf(referenced, catalog) !== typeNameOf(column, catalog);
  });
}

function ifStated(name: string, { isMysql }: Catalog, options: Options): Decorator[] {
  return isMysql && !isEmpty(options) ? [decorator(name, options)] : [];
}

function ifAny(list: Value[]): Value[] | undefined {
  return list.length > 0 ? list : undefined;
}
