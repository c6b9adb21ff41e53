import type { EntityMetadata } from 'typeorm';
import type {
  MysqlIndexOptions,
  MysqlKeyOptions,
  MysqlTableOptions,
} from '../../../orm/mapping/mysql-options.js';
import { BundleError } from '../../../support/bundle-error.js';
import { suggest } from '../../../support/suggest.js';
import {
  columnsOfParts,
  type Check,
  type ForeignKey,
  type Index,
  type Key,
  type KeyPart,
  type Table,
} from '../../model/schema.js';
import { modernCharset } from './column-type.js';
import { withMysqlQuotes } from './check-quotes.js';

/** The table that TypeORM describes, with what `@MysqlTable` adds to it. */
export function entityTable(entity: EntityMetadata, base: Table, stated: MysqlTableOptions): Table {
  const { charset, collation } = stated;
  const declared =
    stated.automaticIndexes === false ? withoutAutomatic(entity, base) : base.indexes;
  const indexes = withStatedIndexes(base, declared, stated.indexes ?? []);
  const checks = withStatedChecks(base, stated).map((check) => withMysqlQuotes(check, base));
  requireColumns(base, 'columns', Object.keys(stated.columns ?? {}));
  return {
    ...base,
    columns: inOrder(base, base.columns, 'columnOrder', stated.columnOrder),
    primaryKey: primaryKeyOf(base, stated.primaryKey),
    indexes: inOrder(base, indexes, 'indexOrder', stated.indexOrder),
    checks: inOrder(base, checks, 'checkOrder', stated.checkOrder),
    foreignKeys: withStatedForeignKeys(base, stated),
    engine: stated.engine ?? base.engine,
    comment: stated.comment ?? base.comment,
    charset: charset && modernCharset(charset),
    collation: collation && modernCharset(collation),
    statesCollation: Boolean(charset ?? collation),
    options: optionsOf(stated),
    partitionBy: stated.partitionBy,
    systemVersioned: stated.systemVersioning,
  };
}

function optionsOf({ options, rowFormat }: MysqlTableOptions): Table['options'] {
  const stated = Object.entries({ ...options, ...(rowFormat && { ROW_FORMAT: rowFormat }) });
  const entries = stated.filter(([, value]) => value !== undefined);
  if (entries.length === 0) return undefined;
  return Object.fromEntries(entries.map(([name, value]) => [name, String(value)]));
}

function withoutAutomatic(entity: EntityMetadata, { indexes }: Table): Index[] {
  const { namingStrategy } = entity.dataSource;
  const isOfOneToOne = ({ name, columns }: Index): boolean =>
    name === namingStrategy.relationConstraintName(entity.tableName, columns);
  return entity.isJunction ? [] : indexes.filter((index) => !isOfOneToOne(index));
}

function primaryKeyOf(table: Table, stated: MysqlTableOptions['primaryKey']): Table['primaryKey'] {
  if (stated === false) return { columns: [] };
  return stated ? withKeyOptions(table, table.primaryKey, stated, 'primaryKey') : table.primaryKey;
}

function withStatedIndexes(table: Table, declared: Index[], stated: MysqlIndexOptions[]): Index[] {
  const indexes = new Map(declared.map((index) => [index.name, index]));
  for (const options of stated) {
    const { name } = options;
    const known = indexes.get(name);
    if (!known && !options.parts?.length) {
      const advice = suggest(name, [...indexes.keys()]);
      throw invalid(
        table,
        `the entity has no index "${name}", and "parts" declares none.${advice}`,
      );
    }
    const index = known ?? { name, columns: [], unique: false };
    indexes.set(name, {
      ...withKeyOptions(table, index, options, `the index ${name}`),
      unique: options.unique ?? index.unique,
      method: options.kind ?? index.method,
      parser: options.parser ?? index.parser,
      invisible: options.invisible ?? index.invisible,
    });
  }
  return [...indexes.values()];
}

function withKeyOptions<Some extends Key>(
  table: Table,
  key: Some,
  { parts, comment = key.comment, using, attributes = key.extras }: MysqlKeyOptions,
  label: string,
): Some {
  const refined = { ...key, comment, using: using ?? key.using, extras: attributes };
  if (!parts) return refined;
  const keyParts = parts.map((part): KeyPart =>
    typeof part === 'string' ? { column: part } : { ...part },
  );
  const columns = columnsOfParts(keyParts);
  requireColumns(
    table,
    label,
    keyParts.flatMap(({ column }) => column ?? []),
  );
  // Otherwise a later edit of the entity's own key would be passed over in silence.
  const isSameKey = String(columns.toSorted()) === String(key.columns.toSorted());
  if (key.columns.length > 0 && !isSameKey) {
    const list = key.columns.join(', ');
    throw invalid(table, `the parts of ${label} must be its columns in the entity: ${list}.`);
  }
  return { ...refined, columns, keyParts };
}

function withStatedChecks(table: Table, stated: MysqlTableOptions): Check[] {
  const checks = new Map(table.checks.map((check) => [check.name, check]));
  for (const { name, enforced, ...options } of stated.checks ?? []) {
    const expression = options.expression ?? checks.get(name)?.expression;
    if (expression === undefined) {
      const advice = suggest(name, [...checks.keys()]);
      throw invalid(table, `the entity has no check "${name}".${advice}`);
    }
    checks.set(name, { name, expression, enforced });
  }
  return [...checks.values()];
}

function withStatedForeignKeys(table: Table, stated: MysqlTableOptions): ForeignKey[] {
  const keys = new Map(table.foreignKeys.map((key) => [key.name, key]));
  for (const key of stated.foreignKeys ?? []) {
    const { name, columns, referencedTable, referencedColumns } = key;
    const { onDelete = 'NO ACTION', onUpdate = 'NO ACTION' } = key;
    requireColumns(table, `the foreign key ${name}`, columns);
    if (columns.length === 0 || columns.length !== referencedColumns.length)
      throw invalid(table, `the foreign key ${name} needs one referenced column for each column.`);
    const target = { parent: referencedTable, parentColumns: [...referencedColumns] };
    keys.set(name, { name, columns: [...columns], ...target, onDelete, onUpdate });
  }
  return [...keys.values()];
}

function inOrder<Item extends { name: string }>(
  table: Table,
  items: Item[],
  option: string,
  order: string[] = [],
): Item[] {
  if (order.length === 0) return items;
  requireNames(table, option, order, items);
  const rank = ({ name }: Item): number =>
    order.includes(name) ? order.indexOf(name) : order.length;
  return items.toSorted((a, b) => rank(a) - rank(b));
}

function requireColumns(table: Table, label: string, names: string[]): void {
  requireNames(table, label, names, table.columns);
}

function requireNames(
  table: Table,
  label: string,
  names: string[],
  items: { name: string }[],
): void {
  const known = items.map(({ name }) => name);
  const unknown = names.find((name) => !known.includes(name));
  if (unknown === undefined) return;
  const problem = `${label} names "${unknown}", which the entity does not declare.`;
  throw invalid(table, `${problem} Use the name in the database.${suggest(unknown, known)}`);
}

function invalid(table: Table, problem: string): BundleError {
  return new BundleError('MAPPING_INVALID', `In the MySQL options of ${table.name}, ${problem}`);
}
