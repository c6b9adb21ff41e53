import { columnOf, type Table } from '../../model/schema.js';
import { isSupported } from '../describe/column-types.js';
import type { Catalog } from '../read/catalog.js';
import { named } from '../read/details.js';

/** MariaDB's, which names the database. A new one would draw its numbers from the old. */
const SEQUENCE_CALL = /^[^']*\b(next|last|set)val\(`/;

/** Why no entity can describe this table in full. */
export function obstacleTo(table: Table, catalog: Catalog): string | undefined {
  const refusal = catalog.unreadable.get(table.name);
  if (refusal) return `the server does not show it (${refusal})`;
  if (table.columns.length === 0) return 'its columns cannot be read';
  if (table.primaryKey.columns.length === 0) return 'it has no primary key';
  if (catalog.isMysql && table.unmodelled?.length)
    return `no entity can state ${table.unmodelled.map(named).join(', ')}`;
  const drawn = table.columns.find((column) => SEQUENCE_CALL.test(column.default ?? ''));
  if (drawn) return `the default of ${named(drawn.name)} reads a sequence`;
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
