import { requireIn, sameList, type Column } from '../../model/schema.js';
import { decorator, type Decorator, type Options } from '../code/code.js';
import type { Property } from '../code/entity-file.js';
import type { Entity } from '../layout/layout.js';
import type { Catalog } from '../read/catalog.js';
import { named } from '../read/details.js';
import {
  isSupported,
  rawValueTypeOf,
  typeNameOf,
  typeOptions,
  valueTypeOf,
} from './column-types.js';
import { defaultOf } from './defaults.js';
import { mysqlColumnDecorators } from './mysql-options.js';
import { unless, type Scene } from './scene.js';

/** The types that `@PrimaryGeneratedColumn` accepts without further options. */
const COUNTING_TYPE = /^((tiny|small|medium|big)?int|integer)$/;

export function columnProperties(entity: Entity, scene: Scene): Property[] {
  const { catalog } = scene;
  return inKeyOrder(entity, catalog).map((column) => {
    const name = propertyFor(entity, column.name);
    const stated = { name: statedName(entity, column, scene) };
    if (entity.table.primaryKey.columns.length === 0) {
      const decorators = [decorator('ViewColumn', stated)];
      return { name, type: rawValueTypeOf(column, catalog), decorators };
    }
    if (isSupported(column, catalog)) {
      const type = valueTypeOf(column, catalog);
      const options = definedIn(
        stated,
        typeOptions(column, catalog),
        otherOptions(entity, column, type, catalog),
      );
      const decorators = [
        columnDecorator(entity, column, options, catalog),
        ...mysqlColumnDecorators(entity, column, catalog),
      ];
      return { name, type, decorators };
    }
    const primary = entity.table.primaryKey.columns.includes(column.name);
    const options = { ...stated, nullable: column.nullable || undefined };
    const decorators = [
      decorator(primary ? 'PrimaryColumn' : 'Column', { type: 'text', ...options }),
    ];
    return { name, type: ['unknown'], decorators, note: `Its real type is ${named(column.type)}.` };
  });
}

export function propertyFor(entity: Entity, column: string): string {
  return requireIn(entity.properties, column);
}

function columnDecorator(
  entity: Entity,
  column: Column,
  options: Options,
  catalog: Catalog,
): Decorator {
  const type = typeNameOf(column, catalog);
  const generated = column.identity ? 'identity' : column.autoIncrement || undefined;
  const generatedIdentity = unless(column.identity, 'BY DEFAULT');
  if (!entity.table.primaryKey.columns.includes(column.name))
    return decorator('Column', { type, ...options, generated, generatedIdentity });

  const primary = { ...options, primaryKeyConstraintName: keyName(entity, catalog) };
  if (!generated || !COUNTING_TYPE.test(type))
    return decorator('PrimaryColumn', { type, ...primary, generated });
  const counting = { type: type === 'int' || type === 'integer' ? undefined : type, ...primary };
  if (generated === true) return decorator('PrimaryGeneratedColumn', counting);
  return decorator('PrimaryGeneratedColumn', 'identity', { ...counting, generatedIdentity });
}

/** Most options of most columns are undefined, and copying those again and again is slow. */
function definedIn(...parts: Options[]): Options {
  const defined: Options = {};
  for (const part of parts) {
    for (const name in part) if (part[name] !== undefined) defined[name] = part[name];
  }
  return defined;
}

function otherOptions(
  { table }: Entity,
  column: Column,
  valueType: string[],
  catalog: Catalog,
): Options {
  const { generated } = column;
  return {
    enumName: catalog.platform === 'postgres' ? enumNameOf(table.name, column) : undefined,
    collation: column.statesCollation
      ? column.collation
      : unless(column.collation, table.collation),
    srid: catalog.platform === 'mariadb' ? unless(column.srid, 0) : column.srid,
    nullable: column.nullable || undefined,
    default: defaultOf(column, valueType),
    onUpdate: column.onUpdate,
    asExpression: generated?.expression,
    generatedType: generated?.stored ? 'STORED' : undefined,
    insert: generated && false,
    update: generated && false,
    comment: column.comment,
  };
}

function statedName(entity: Entity, { name }: Column, scene: Scene): string | undefined {
  const { namingStrategy } = scene.catalog.dataSource;
  const property = propertyFor(entity, name);
  if (namingStrategy.columnName(property, undefined, []) === name) return undefined;
  if (namingStrategy.columnName(property, name, []) !== name) {
    const subject = `the column ${named(name)} of ${named(entity.table.name)}`;
    scene.warn(
      `The naming strategy changes even the stated name of ${subject}. Correct it by hand.`,
    );
  }
  return name;
}

function enumNameOf(table: string, { name, type, members }: Column): string | undefined {
  const quoted = members && /"((?:[^"]|"")*)"(?:\[\])?$/.exec(type)?.[1];
  return unless(quoted?.replaceAll('""', '"'), `${table}_${name.toLowerCase()}_enum`);
}

function keyName({ table }: Entity, { dataSource }: Catalog): string | undefined {
  const { name, columns } = table.primaryKey;
  return unless(name, dataSource.namingStrategy.primaryKeyName(table.name, columns));
}

/** TypeORM takes the order of a key from that of its properties. `@MysqlTable` can state it. */
export function inKeyOrder({ table }: Entity, catalog: Catalog): Column[] {
  if (catalog.isMysql) return table.columns;
  const key = table.primaryKey.columns;
  const keyColumns = table.columns.filter(({ name }) => key.includes(name));
  if (
    sameList(
      keyColumns.map(({ name }) => name),
      key,
    )
  )
    return table.columns;
  keyColumns.sort((a, b) => key.indexOf(a.name) - key.indexOf(b.name));
  return [...keyColumns, ...table.columns.filter(({ name }) => !key.includes(name))];
}
