import {
  EntitySchema,
  type EntitySchemaColumnOptions,
  type EntitySchemaOptions,
  type EntitySchemaRelationOptions,
} from 'typeorm';

export type ColumnOptions = EntitySchemaColumnOptions;
export type Columns = Record<string, ColumnOptions>;
type More = Partial<EntitySchemaOptions<any>>;

/** An entity with an integer key `id`, unless `columns` has its own. */
export function table(name: string, columns: Columns = {}, more: More = {}): EntitySchema {
  return new EntitySchema<any>({
    name,
    tableName: name,
    columns: { id: { type: 'int', primary: true }, ...columns },
    ...more,
  });
}

/** The table `item`, with one column `value`. */
export function item(value: ColumnOptions, more: More = {}): EntitySchema[] {
  return [table('item', { value }, more)];
}

export function view(name: string, expression: string): EntitySchema {
  return new EntitySchema<any>({
    name,
    tableName: name,
    type: 'view',
    expression,
    columns: { id: { type: 'int' } },
  });
}

export function varchar(length: number, more: Partial<ColumnOptions> = {}): ColumnOptions {
  return { type: 'varchar', length, ...more };
}

export function manyToOne(
  target: string,
  more: Partial<EntitySchemaRelationOptions> = {},
): EntitySchemaRelationOptions {
  return { type: 'many-to-one', target, ...more };
}

export function manyToMany(target: string): EntitySchemaRelationOptions {
  return { type: 'many-to-many', target, joinTable: true };
}

/** Inserts these SQL values into `item`, with ids from 1. */
export function values(...sql: (string | number)[]): string {
  const rows = sql.map((value, position) => `(${position + 1}, ${value})`);
  return `INSERT INTO item (id, value) VALUES ${rows.join(', ')}`;
}
