import type { QueryRunner } from 'typeorm';
import {
  emptySchema,
  emptyTable,
  type Column,
  type Index,
  type Schema,
  type Table,
} from '../../model/schema.js';
import { unwrap } from '../../model/sql-text.js';
import type { Names } from './names.js';

interface RelationRow {
  oid: number;
  schema: string;
  name: string;
  kind: string;
  comment: string | null;
  definition: string | null;
}
interface EnumRow {
  oid: number;
  list: number;
  schema: string;
  name: string;
  members: string[];
}
interface ColumnRow {
  owner: number;
  name: string;
  type: string;
  typeId: number;
  required: boolean;
  expression: string | null;
  identity: string;
  generated: string;
  collation: string | null;
  comment: string | null;
  sequence: string | null;
}
interface ConstraintRow {
  owner: number;
  name: string;
  kind: string;
  columns: string[];
  definition: string;
  deferrable: boolean;
  deferred: boolean;
  parentSchema: string;
  parent: string;
  parentColumns: string[];
  onDelete: string;
  onUpdate: string;
}
interface IndexRow {
  owner: number;
  name: string;
  unique: boolean;
  method: string;
  columns: string[];
  where: string | null;
  definition: string;
  plain: boolean;
}

const ACTIONS: Record<string, string> = {
  a: 'NO ACTION',
  r: 'RESTRICT',
  c: 'CASCADE',
  n: 'SET NULL',
  d: 'SET DEFAULT',
};
const IDENTITIES: Record<string, string> = { a: 'ALWAYS', d: 'BY DEFAULT' };

const namesAt = (relation: string, numbers: string): string => `ARRAY(
  SELECT attname::text FROM unnest(${numbers}) WITH ORDINALITY k(number, place)
  JOIN pg_attribute ON attrelid = ${relation} AND attnum = number ORDER BY place)`;

const RELATIONS = `
  SELECT c.oid, nspname AS schema, relname AS name, relkind AS kind, obj_description(c.oid, 'pg_class') AS comment,
    CASE WHEN relkind IN ('v', 'm') THEN pg_get_viewdef(c.oid) END AS definition
  FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace
  WHERE nspname = ANY($1) AND relkind IN ('r', 'p', 'v', 'm') AND NOT relispartition
    AND NOT EXISTS (SELECT FROM pg_depend WHERE classid = 'pg_class'::regclass AND objid = c.oid AND deptype = 'e')
  ORDER BY c.oid`;
const ENUMS = `
  SELECT t.oid, typarray AS list, nspname AS schema, typname AS name,
    ARRAY(SELECT enumlabel::text FROM pg_enum WHERE enumtypid = t.oid ORDER BY enumsortorder) AS members
  FROM pg_type t JOIN pg_namespace n ON n.oid = typnamespace WHERE typtype = 'e'`;
const COLUMNS = `
  SELECT attrelid AS owner, attname AS name, format_type(atttypid, atttypmod) AS type, atttypid AS "typeId", attnotnull AS required,
    pg_get_expr(adbin, adrelid) AS expression, attidentity AS identity, attgenerated AS generated, col_description(attrelid, attnum) AS comment,
    (SELECT collname FROM pg_collation WHERE oid = attcollation AND collname <> 'default') AS collation,
    (SELECT min(relname::text) FROM pg_depend JOIN pg_class s ON s.oid = objid AND relkind = 'S'
      WHERE refclassid = 'pg_class'::regclass AND refobjid = attrelid AND refobjsubid = attnum AND deptype = 'a') AS sequence
  FROM pg_attribute LEFT JOIN pg_attrdef ON adrelid = attrelid AND adnum = attnum
  WHERE attrelid = ANY($1) AND attnum > 0 AND NOT attisdropped ORDER BY attnum`;
const CONSTRAINTS = `
  SELECT conrelid AS owner, conname AS name, contype AS kind, ${namesAt('conrelid', 'conkey')} AS columns,
    pg_get_constraintdef(c.oid) AS definition, condeferrable AS deferrable, condeferred AS deferred,
    nspname AS "parentSchema", relname AS parent, ${namesAt('confrelid', 'confkey')} AS "parentColumns",
    confdeltype AS "onDelete", confupdtype AS "onUpdate"
  FROM pg_constraint c LEFT JOIN pg_class p ON p.oid = confrelid LEFT JOIN pg_namespace n ON n.oid = relnamespace
  WHERE conrelid = ANY($1) AND conparentid = 0 ORDER BY c.oid`;
const INDEXES = `
  SELECT indrelid AS owner, relname AS name, indisunique AS unique, amname AS method, pg_get_expr(indpred, indrelid) AS where,
    CASE WHEN indexprs IS NULL THEN ${namesAt('indrelid', 'indkey[0:indnkeyatts - 1]')} ELSE '{}' END AS columns,
    pg_get_indexdef(indexrelid) AS definition, indexprs IS NULL AND 0 = ALL(indoption) AS plain
  FROM pg_index JOIN pg_class c ON c.oid = indexrelid JOIN pg_am a ON a.oid = relam
  WHERE indrelid = ANY($1) AND NOT EXISTS (SELECT FROM pg_constraint WHERE conindid = indexrelid AND contype IN ('p', 'u', 'x'))
  ORDER BY indexrelid`;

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
    if (row.definition)
      schema.views.set(name, {
        name,
        expression: row.definition.trim().replace(/;$/, ''),
        materialized: row.kind === 'm',
        indexes,
      });
    else tables.set(row.oid, schema.tables.set(name, table).get(name)!);
  }

  const enums = new Map<string, string[]>();
  const enumTypes = new Map<number, Pick<Column, 'type' | 'members'>>();
  for (const { oid, list, schema: namespace, name, members } of (await runner.query(
    ENUMS,
  )) as EnumRow[]) {
    const type = names.qualified(namespace, name);
    enums.set(type, members);
    enumTypes.set(oid, { type, members }).set(list, { type: `${type}[]`, members });
  }
  const ids = [[...tables.keys()]];
  for (const row of (await runner.query(COLUMNS, ids)) as ColumnRow[]) {
    const table = tables.get(row.owner)!;
    table.columns.push({
      ...readColumn(row, names.usualSequence(table.name, row.name)),
      ...enumTypes.get(row.typeId),
    });
  }
  for (const row of (await runner.query(CONSTRAINTS, ids)) as ConstraintRow[])
    readConstraint(row, tables.get(row.owner)!, names);
  for (const row of (await runner.query(INDEXES, [[...indexesOf.keys()]])) as IndexRow[])
    indexesOf.get(row.owner)!.push(readIndex(row));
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
    sequence: isSerial && row.sequence !== usualSequence ? row.sequence! : undefined,
    generated: row.generated
      ? { expression: unwrap(expression!), stored: row.generated === 's' }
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
      onDelete: ACTIONS[row.onDelete]!,
      onUpdate: ACTIONS[row.onUpdate]!,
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
