import type { EntitySchema } from 'typeorm';
import { checkColumnOptions, checkTableOptions, checkViewOptions } from './mysql-option-rules.js';
import type { MysqlColumnOptions, MysqlTableOptions, MysqlViewOptions } from './mysql-options.js';

/** What one class or schema states. The maps are keyed by property. */
export interface MysqlStatements {
  tables: MysqlTableOptions[];
  columns: Map<string, MysqlColumnOptions>;
  joinTables: Map<string, MysqlTableOptions>;
  view?: MysqlViewOptions;
}

/** Kept on the class or schema itself, where TypeORM never looks. */
const STATEMENTS = Symbol.for('typeorm-bundle.mysql-options');

/**
 * States what TypeORM's options cannot about the entity's table or, on a property with
 * `@JoinTable`, about the junction table. Other databases ignore it.
 */
export function MysqlTable(options: MysqlTableOptions): ClassDecorator & PropertyDecorator {
  checkTableOptions('MysqlTable', options);
  return (target: object, property?: string | symbol) => {
    if (property === undefined) record(target).tables.unshift(options);
    else record(target.constructor).joinTables.set(String(property), options);
  };
}

/** States what TypeORM's options cannot about a column, or about the join columns of a relation. */
export function MysqlColumn(options: MysqlColumnOptions): PropertyDecorator {
  checkColumnOptions('MysqlColumn', options);
  return (target, property) => {
    record(target.constructor).columns.set(String(property), options);
  };
}

export function MysqlView(options: MysqlViewOptions): ClassDecorator {
  checkViewOptions('MysqlView', options);
  return (target) => {
    record(target).view = options;
  };
}

/** `@MysqlTable` for an `EntitySchema`, which it returns. `joinTables` is keyed by relation. */
export function mysqlTable<Entity>(
  schema: EntitySchema<Entity>,
  options: MysqlTableOptions & { joinTables?: Record<string, MysqlTableOptions> },
): EntitySchema<Entity> {
  const { joinTables = {}, ...table } = options;
  for (const each of [table, ...Object.values(joinTables)]) checkTableOptions('mysqlTable', each);
  const statements = record(schema);
  statements.tables.push(table);
  for (const [property, each] of Object.entries(joinTables))
    statements.joinTables.set(property, each);
  return schema;
}

/** `@MysqlView` for an `EntitySchema`, which it returns. */
export function mysqlView<Entity>(
  schema: EntitySchema<Entity>,
  options: MysqlViewOptions,
): EntitySchema<Entity> {
  checkViewOptions('mysqlView', options);
  record(schema).view = options;
  return schema;
}

/** What was stated on this very class or schema, not on a parent class. */
export function mysqlStatementsOf(holder: unknown): MysqlStatements | undefined {
  return Object.getOwnPropertyDescriptor(holder ?? {}, STATEMENTS)?.value;
}

function record(holder: object): MysqlStatements {
  const statements = mysqlStatementsOf(holder) ?? {
    tables: [],
    columns: new Map(),
    joinTables: new Map(),
  };
  Object.defineProperty(holder, STATEMENTS, { value: statements });
  return statements;
}
