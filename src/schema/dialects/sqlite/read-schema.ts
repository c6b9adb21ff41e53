import type { QueryRunner } from 'typeorm';
import { groupBy, type Group } from '../../../support/group-by.js';
import {
  emptySchema,
  emptyTable,
  requireIn,
  sameList,
  type Column,
  type ForeignKey,
  type Index,
  type Schema,
  type Table,
} from '../../model/schema.js';
import { unwrap } from '../../model/sql-text.js';
import {
  after,
  bracketsIn,
  hasKeyword,
  itemsOf,
  parseCreateTable,
  tokensOf,
  unquote,
  type Definition,
} from './parse-definition.js';

interface Stored {
  type: string;
  name: string;
  owner: string;
  sql: string;
}
interface ColumnRow {
  name: string;
  type: string;
  notnull: number;
  dflt_value: string | null;
  pk: number;
  hidden: number;
}
interface IndexRow {
  name: string;
  unique: number;
  origin: string;
  column: string | null;
}
interface KeyRow {
  id: number;
  table: string;
  from: string;
  to: string | null;
  on_update: string;
  on_delete: string;
}

const STORED_COLUMN = 3;

export async function readSchema(runner: QueryRunner): Promise<Schema> {
  const schema = emptySchema();
  const stored: Stored[] = await runner.query(
    `SELECT type, name, tbl_name AS owner, sql FROM sqlite_master
     WHERE sql IS NOT NULL AND substr(name, 1, 7) <> 'sqlite_'
       AND name NOT IN (SELECT name FROM pragma_table_list WHERE type = 'shadow')`,
  );
  const belonging = groupBy(stored, ({ owner }) => owner.toLowerCase());
  for (const { type, name, sql } of stored) {
    if (type === 'table')
      schema.tables.set(
        name,
        await readTable(runner, name, sql, requireIn(belonging, name.toLowerCase())),
      );
    if (type === 'view')
      schema.views.set(name, {
        name,
        expression: sql.replace(/^.*?\sAS\s+/is, ''),
        materialized: false,
        indexes: [],
      });
  }
  // A key may spell its parent in another case, and may leave out the parent's columns.
  const byLowerName = new Map(
    [...schema.tables].map(([name, table]) => [name.toLowerCase(), table]),
  );
  for (const key of [...schema.tables.values()].flatMap(({ foreignKeys }) => foreignKeys)) {
    const parent = byLowerName.get(key.parent.toLowerCase());
    if (!parent) continue;
    key.parent = parent.name;
    key.parentColumns = key.parentColumns.map(
      (name, position) =>
        parent.columns.find((column) => column.name.toLowerCase() === name.toLowerCase())?.name ??
        parent.primaryKey.columns[position] ??
        name,
    );
  }
  return schema;
}

async function readTable(
  runner: QueryRunner,
  name: string,
  sql: string,
  belonging: Stored[],
): Promise<Table> {
  if (/^CREATE VIRTUAL/i.test(sql))
    return { ...emptyTable(name), unrebuildable: 'is a virtual table' };
  const definition = parseCreateTable(sql);
  const columns: ColumnRow[] = await runner.query('SELECT * FROM pragma_table_xinfo(?)', [name]);
  const indexes: IndexRow[] = await runner.query(
    `SELECT l.name, l."unique", l.origin, i.name AS "column"
     FROM pragma_index_list(?) l, pragma_index_info(l.name) i
     WHERE l.origin <> 'pk' ORDER BY l.seq DESC, i.seqno`,
    [name],
  );
  const keys: KeyRow[] = await runner.query(
    'SELECT * FROM pragma_foreign_key_list(?) ORDER BY id DESC, seq',
    [name],
  );
  const clauses = [
    ...definition.columns.values(),
    ...definition.constraints.map(({ tokens }) => tokens),
  ];
  const hasKeyOptions = definition.constraints.some(
    ({ tokens }) => !hasKeyword(tokens, 'CHECK') && keyOf(tokens).some((part) => part.length > 1),
  );
  return {
    name,
    columns: columns.map((row) =>
      readColumn(row, definition.columns.get(row.name.toLowerCase()) ?? []),
    ),
    primaryKey: {
      columns: columns
        .filter(({ pk }) => pk)
        .sort((a, b) => Number(a.pk) - Number(b.pk))
        .map((row) => row.name),
    },
    indexes: [...groupBy(indexes, (row) => row.name).values()].map((rows) =>
      readIndex(rows, definition, belonging),
    ),
    foreignKeys: [...groupBy(keys, ({ id }) => id).values()].map((rows) =>
      readKey(rows, name, definition),
    ),
    checks: definition.constraints
      .filter(({ tokens }) => hasKeyword(tokens, 'CHECK'))
      .map((check, position) => ({
        name: check.name ?? `${name}_check_${position + 1}`,
        expression: bracketsIn(check.tokens).slice(1, -1).trim(),
      })),
    suffix: definition.suffix,
    triggers: belonging.filter(({ type }) => type === 'trigger').map((trigger) => trigger.sql),
    unrebuildable:
      hasKeyOptions || clauses.some((tokens) => hasKeyword(tokens, 'CONFLICT'))
        ? 'has a key with options that entities cannot state'
        : undefined,
  };
}

function readColumn(row: ColumnRow, tokens: string[]): Column {
  const checks = tokens.filter(
    (_token, position) => tokens[position - 1]?.toUpperCase() === 'CHECK',
  );
  const enumCheck = checks.find((check) => membersOf(check, row.name));
  const expression = after(tokens, 'AS');
  const collation = after(tokens, 'COLLATE');
  return {
    name: row.name,
    type: row.type.toLowerCase().replace(/\s*([(),])\s*/g, '$1'),
    members: enumCheck ? membersOf(enumCheck, row.name) : undefined,
    nullable: !Number(row.notnull) && !Number(row.pk),
    default:
      row.dflt_value === null || /^null$/i.test(row.dflt_value)
        ? undefined
        : unwrap(row.dflt_value),
    autoIncrement: hasKeyword(tokens, 'AUTOINCREMENT'),
    generated: expression
      ? { expression: expression.slice(1, -1).trim(), stored: Number(row.hidden) === STORED_COLUMN }
      : undefined,
    collation: collationOf(collation && unquote(collation)),
    extras:
      checks
        .filter((check) => check !== enumCheck)
        .map((check) => `CHECK ${check}`)
        .join(' ') || undefined,
  };
}

export function collationOf(name: string | undefined): string | undefined {
  return name?.toUpperCase() === 'BINARY' ? undefined : name?.toUpperCase();
}

/** TypeORM writes an enum as `CHECK( "column" IN ('a','b') )`. */
function membersOf(check: string, column: string): string[] | undefined {
  const [name, operator, list, ...rest] = tokensOf(check.slice(1, -1));
  if (!name || !list?.startsWith('(') || rest.length > 0) return undefined;
  if (unquote(name) !== column || operator?.toUpperCase() !== 'IN') return undefined;
  const items = itemsOf(list);
  const areTexts = items.every((item) => item.length === 1 && item[0]?.startsWith("'"));
  return areTexts ? items.flat().map(unquote) : undefined;
}

function readIndex(rows: Group<IndexRow>, definition: Definition, belonging: Stored[]): Index {
  const { name, unique, origin } = rows[0];
  const named = rows.flatMap(({ column }) => column ?? []);
  const columns = named.length === rows.length ? named : [];
  if (origin === 'u') {
    const fallback = name.replace(/^sqlite_autoindex/, 'unique');
    return {
      name: constraintOn(definition, 'UNIQUE', columns)?.name ?? fallback,
      columns,
      unique: true,
      constraint: true,
    };
  }
  const statements = new Map(belonging.map((stored) => [stored.name, stored.sql]));
  const sql = requireIn(statements, name);
  const key = bracketsIn(tokensOf(sql));
  const isPlain = columns.length > 0 && itemsOf(key).every((part) => part.length === 1);
  const where = /^\s*WHERE\s(.*)/is.exec(sql.slice(sql.indexOf(key) + key.length))?.[1]?.trim();
  return {
    name,
    columns,
    unique: Boolean(Number(unique)),
    where,
    parts: isPlain ? undefined : key.slice(1, -1),
  };
}

function readKey(rows: Group<KeyRow>, table: string, definition: Definition): ForeignKey {
  const first = rows[0];
  const columns = rows.map(({ from }) => from);
  const constraint = constraintOn(definition, 'FOREIGN', columns);
  const tokens = constraint?.tokens ?? definition.columns.get(first.from.toLowerCase()) ?? [];
  const timing = after(tokens, 'INITIALLY');
  return {
    name: constraint?.name ?? `${table}_${columns.join('_')}_fkey`,
    columns,
    parent: first.table,
    parentColumns: rows.map(({ to }) => to ?? ''),
    onDelete: first.on_delete,
    onUpdate: first.on_update,
    deferrable: timing && `INITIALLY ${timing.toUpperCase()}`,
  };
}

function keyOf(tokens: string[]): string[][] {
  return itemsOf(bracketsIn(tokens));
}

function constraintOn(
  { constraints }: Definition,
  keyword: string,
  columns: string[],
): Definition['constraints'][number] | undefined {
  const lower = columns.map((name) => name.toLowerCase());
  return constraints.find(
    ({ tokens }) =>
      hasKeyword(tokens, keyword) &&
      sameList(
        keyOf(tokens).map(([name]) => name && unquote(name).toLowerCase()),
        lower,
      ),
  );
}
