import { columnOf, type Table } from '../../model/schema.js';
import { isSupported } from '../describe/column-types.js';
import type { Catalog } from '../read/catalog.js';
import { named } from '../read/details.js';

/** Why no entity can describe this table in full. */
export function obstacleTo(table: Table, catalog: Catalog): string | undefined {
  if (table.columns.length === 0) return 'its columns cannot be read';
  if (table.primaryKey.columns.length === 0) return 'it has no primary key';
  const odd = table.columns.find((column) => !isSupported(column, catalog));
  return odd && `TypeORM does not know ${named(odd.type)}, the type of ${named(odd.name)}`;
}

/** TypeORM can write to a table without a primary key if a unique key tells its rows apart. */
export function withStandInKey(table: Table): Table {
  if (table.primaryKey.columns.length > 0) return table;
  const isRequired = (name: string): boolean => columnOf(table, name)?.nullable === false;
  const whole = table.indexes.filter(({ where, columns }) => !where && columns.length > 0);
  const standIn = whole.find(({ unique, columns }) => unique && columns.every(isRequired));
  return standIn ? { ...table, primaryKey: { columns: standIn.columns } } : table;
}
