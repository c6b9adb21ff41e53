import type { QueryRunner } from 'typeorm';
import {
  emptySchema,
  emptyTable,
  requireIn,
  type Column,
  type Index,
  type Schema,
  type Table,
} from '../../model/schema.js';
import { unwrap } from '../../model/sql-text.js';
import type { Names } from './names.js';
import { COLUMNS, CONSTRAINTS, ENUMS, INDEXES, RELATIONS } from './catalog.js';
import type {
  Action,
  ColumnRow,
  ConstraintRow,
  EnumRow,
  IndexRow,
  RelationRow,
} from './catalog.js';

const ACTIONS: Record<Action, string> = {
  a: 'NO ACTION',
  r: 'RESTRICT',
  c: 'CASCADE',
  n: 'SET NULL',
  d: 'SET DEFAULT',
};
const IDENTITIES: Record<string, string> = { a: 'ALWAYS', d: 'BY DEFAULT' };

/** `enums` has the members of every enum type, by its name as SQL. */
export async function readSchema(
  runner: QueryRunner,
  names: Names,
): Promise<{ schema: Schema; enums: Map<string, string[]> }> {
  const schema = emptySchema();
  const tables = new Map<number, Table>();
  const indexesOf = new Map<number, Index[]>();
  const relations: RelationRow[] = await runner.query(RELATIONS, [
    [names.current, ...names.others],
  ]);
  for (const row of relations) {
    const table = {
      ...emptyTable(names.path(row.schema, row.name)),
      comment: row.comment ?? undefined,
    };
    const { name, indexes } = table;
    indexesOf.set(row.oid, indexes);
    if (row.definition) {
      const expression = row.definition.trim().replace(/;$/, '');
      schema.views.set(name, { name, expression, materialized: row.kind === 'm', indexes });
    } else {
      schema.tables.set(name, table);
      tables.set(row.oid, table);
    }
  }

  const enums = new Map<string, string[]>();
  const enumTypes = new Map<number, Pick<Column, 'type' | 'members'>>();
  const enumRows: EnumRow[] = await runner.query(ENUMS);
  for (const { oid, list, schema: namespace, name, members } of enumRows) {
    const type = names.qualified(namespace, name);
    enums.set(type, members);
    enumTypes.set(oid, { type, members }).set(list, { type: `${type}[]`, members });
  }
  const ids = [[...tables.keys()]];
  for (const row of (await runner.query(COLUMNS, ids)) as ColumnRow[]) {
    const table = requireIn(tables, row.owner);
    table.columns.push({
      ...readColumn(row, names.usualSequence(table.name, row.name)),
      ...enumTypes.get(row.typeId),
    });
  }
  for (const row of (await runner.query(CONSTRAINTS, ids)) as ConstraintRow[])
    readConstraint(row, requireIn(tables, row.owner), names);
  for (const row of (await runner.query(INDEXES, [[...indexesOf.keys()]])) as IndexRow[])
    requireIn(indexesOf, row.owner).push(readIndex(row));
  return { schema, enums };
}

function readColumn(row: ColumnRow, usualSequence: string): Column {
  const isSerial = row.sequence !== null && row.expression?.startsWith('nextval(') === true;
  const expression =
    row.expression === null || isSerial || /^NULL::[\w ]+$/.test(row.expression)
      ? undefined
      : row.expression;
  return {
    name: row.name,
    type: row.type.toLowerCase(),
    nullable: !row.required,
    // The cast on a literal only repeats the column's type, and would be wrong once that changes.
    default: row.generated
      ? undefined
      : expression?.replace(/^('(?:[^']|'')*')::[\w ."[\]]+$/, '$1'),
    autoIncrement: isSerial || row.identity !== '',
    identity: IDENTITIES[row.identity],
    sequence: isSerial && row.sequence && row.sequence !== usualSequence ? row.sequence : undefined,
    generated:
      row.generated && row.expression
        ? { expression: unwrap(row.expression), stored: row.generated === 's' }
        : undefined,
    collation: row.collation ?? undefined,
    comment: row.comment ?? undefined,
  };
}

function readConstraint(row: ConstraintRow, table: Table, names: Names): void {
  const { name, kind, columns, parentColumns } = row;
  const deferrable = row.deferrable
    ? `INITIALLY ${row.deferred ? 'DEFERRED' : 'IMMEDIATE'}`
    : undefined;
  const body = row.definition
    .replace(/^\w+ /, '')
    .replace(/( DEFERRABLE| INITIALLY DEFERRED| NO INHERIT| NOT VALID)*$/, '');
  if (kind === 'p') table.primaryKey = { name, columns };
  if (kind === 'u')
    table.indexes.push({ name, columns, unique: true, constraint: true, deferrable });
  if (kind === 'c') table.checks.push({ name, expression: unwrap(body) });
  if (kind === 'x') table.checks.push({ name, expression: body, exclusion: true, deferrable });
  if (kind === 'f') {
    const parent = names.path(row.parentSchema, row.parent);
    table.foreignKeys.push({
      name,
      columns,
      parent,
      parentColumns,
      onDelete: ACTIONS[row.onDelete],
      onUpdate: ACTIONS[row.onUpdate],
      deferrable,
    });
  }
}

function readIndex({ name, unique, method, columns, where, definition, plain }: IndexRow): Index {
  const key = definition
    .slice(definition.indexOf(` USING ${method} (`) + ` USING ${method} (`.length)
    .replace(/\)( WHERE .*)?$/s, '');
  // An operator class or INCLUDE shows as more words than column names.
  const isPlain = plain && !/[^,] /.test(key.replace(/"[^"]*"/g, 'name'));
  return {
    name,
    columns,
    unique,
    method: method === 'btree' ? undefined : method,
    where: where ?? undefined,
    parts: isPlain ? undefined : key,
  };
}
