import type { QueryRunner } from 'typeorm';
import { groupBy } from '../../../support/group-by.js';
import {
  columnOf,
  emptySchema,
  emptyTable,
  type Index,
  type Schema,
  type Table,
} from '../../model/schema.js';
import { sameWording, words } from '../../model/sql-text.js';
import { modernCharset } from './column-type.js';
import { readColumn, readExpression } from './read-column.js';
import { queryText, type Row, type Server } from './server.js';
import { literal, quote } from './sql.js';

/**
 * Reads whole databases with a fixed number of queries. They have no joins, which
 * information_schema is slow at.
 */
export async function readSchema(
  runner: QueryRunner,
  others: Iterable<string>,
  server: Server,
): Promise<Schema> {
  const schema = emptySchema();
  for (const database of [server.database, ...others])
    await readDatabase(runner, database, server, schema);
  return schema;
}

async function readDatabase(
  runner: QueryRunner,
  database: string,
  server: Server,
  { tables, views }: Schema,
): Promise<void> {
  const pathOf = (owner: string, name: string): string =>
    owner === server.database ? name : `${owner}.${name}`;
  const select = (columns: string, view: string, key = 'TABLE_SCHEMA', more = ''): Promise<Row[]> =>
    queryText(
      runner,
      `SELECT ${columns} FROM information_schema.${view} WHERE ${key} = ${literal(database)}${more}`,
    );
  const tableOf = (row: Row): Table | undefined => tables.get(pathOf(database, row.TABLE_NAME!));
  const inOrder = (rows: Row[], position: string): Row[] =>
    rows.sort((a, b) => Number(a[position]) - Number(b[position]));

  let hasViews = false;
  for (const row of await select(
    'TABLE_NAME, TABLE_TYPE, ENGINE, TABLE_COLLATION, TABLE_COMMENT, CREATE_OPTIONS',
    'TABLES',
  )) {
    hasViews ||= row.TABLE_TYPE === 'VIEW';
    if (row.TABLE_TYPE !== 'BASE TABLE' && row.TABLE_TYPE !== 'SYSTEM VERSIONED') continue;
    const name = pathOf(database, row.TABLE_NAME!);
    const collation = modernCharset(row.TABLE_COLLATION ?? server.collation);
    const partitioned = row.CREATE_OPTIONS?.includes('partitioned');
    tables.set(name, {
      ...emptyTable(name),
      engine: row.ENGINE ?? undefined,
      partitioned,
      collation,
      comment: row.TABLE_COMMENT || undefined,
    });
  }
  for (const row of hasViews ? await select('TABLE_NAME, VIEW_DEFINITION', 'VIEWS') : []) {
    const name = pathOf(database, row.TABLE_NAME!);
    const expression = (row.VIEW_DEFINITION ?? '').replaceAll(`${quote(server.database)}.`, '');
    views.set(name, { name, expression, materialized: false, indexes: [] });
  }

  const isMysql8 = !server.isMariaDb && server.expressionDefaults;
  const columnFields = `TABLE_NAME, COLUMN_NAME, ORDINAL_POSITION, COLUMN_TYPE, COLUMN_DEFAULT, IS_NULLABLE, EXTRA, CHARACTER_SET_NAME,
    COLLATION_NAME, COLUMN_COMMENT, GENERATION_EXPRESSION${isMysql8 ? ', SRS_ID' : ''}`;
  for (const row of inOrder(await select(columnFields, 'COLUMNS'), 'ORDINAL_POSITION'))
    tableOf(row)?.columns.push(readColumn(row, server));

  const indexFields = `TABLE_NAME, INDEX_NAME, SEQ_IN_INDEX, COLUMN_NAME, NON_UNIQUE, INDEX_TYPE, SUB_PART, COLLATION${isMysql8 ? ', EXPRESSION' : ''}`;
  for (const parts of group(
    inOrder(await select(indexFields, 'STATISTICS'), 'SEQ_IN_INDEX'),
    'INDEX_NAME',
  )) {
    const table = tableOf(parts[0]!);
    const index = readIndex(parts, server);
    if (table && index.name === 'PRIMARY') table.primaryKey = { columns: index.columns };
    else table?.indexes.push(index);
  }

  const rules = await select(
    'TABLE_NAME, CONSTRAINT_NAME, DELETE_RULE, UPDATE_RULE',
    'REFERENTIAL_CONSTRAINTS',
    'CONSTRAINT_SCHEMA',
  );
  const ruleOf = new Map(rules.map((row) => [row.CONSTRAINT_NAME, row]));
  const keyFields =
    'TABLE_NAME, CONSTRAINT_NAME, ORDINAL_POSITION, COLUMN_NAME, REFERENCED_TABLE_SCHEMA, REFERENCED_TABLE_NAME, REFERENCED_COLUMN_NAME';
  const keyRows = await select(
    keyFields,
    'KEY_COLUMN_USAGE',
    'TABLE_SCHEMA',
    ' AND REFERENCED_TABLE_NAME IS NOT NULL',
  );
  for (const parts of group(inOrder(keyRows, 'ORDINAL_POSITION'), 'CONSTRAINT_NAME')) {
    const row = parts[0]!;
    const parent = pathOf(row.REFERENCED_TABLE_SCHEMA!, row.REFERENCED_TABLE_NAME!);
    // A key keeps the case in which it was written, which may not be the column's.
    const spell = (table: Table | undefined, name: string): string =>
      table?.columns.find((column) => column.name.toLowerCase() === name.toLowerCase())?.name ??
      name;
    tableOf(row)?.foreignKeys.push({
      name: row.CONSTRAINT_NAME!,
      columns: parts.map((part) => spell(tableOf(row), part.COLUMN_NAME!)),
      parent,
      parentColumns: parts.map((part) => spell(tables.get(parent), part.REFERENCED_COLUMN_NAME!)),
      onDelete: ruleOf.get(row.CONSTRAINT_NAME)?.DELETE_RULE ?? 'NO ACTION',
      onUpdate: ruleOf.get(row.CONSTRAINT_NAME)?.UPDATE_RULE ?? 'NO ACTION',
    });
  }

  const checks = server.checkConstraints
    ? await select('*', 'CHECK_CONSTRAINTS', 'CONSTRAINT_SCHEMA')
    : [];
  // MySQL lists checks without their tables; their names are unique in a database.
  const owners =
    checks.length > 0 && !server.isMariaDb
      ? await select(
          'TABLE_NAME, CONSTRAINT_NAME',
          'TABLE_CONSTRAINTS',
          'TABLE_SCHEMA',
          " AND CONSTRAINT_TYPE = 'CHECK'",
        )
      : [];
  const ownerOf = new Map(owners.map((row) => [row.CONSTRAINT_NAME, row]));
  for (const row of checks) {
    const table = tableOf(ownerOf.get(row.CONSTRAINT_NAME) ?? row);
    if (table) readCheck(row, table, server);
  }
}

function readIndex(parts: Row[], server: Server): Index {
  const first = parts[0]!;
  const method = ['FULLTEXT', 'SPATIAL'].includes(first.INDEX_TYPE!)
    ? first.INDEX_TYPE!.toLowerCase()
    : undefined;
  const prefixes = parts.map((part) =>
    part.SUB_PART && !method ? Number(part.SUB_PART) : undefined,
  );
  const isFunctional = parts.some((part) => part.COLUMN_NAME === null);
  const isPlain =
    !isFunctional && !prefixes.some(Boolean) && parts.every((part) => part.COLLATION !== 'D');
  const partSql = (part: Row, position: number): string => {
    const key =
      part.COLUMN_NAME === null
        ? `(${readExpression(part.EXPRESSION ?? '', server)})`
        : quote(part.COLUMN_NAME!);
    return words(
      prefixes[position] ? `${key}(${prefixes[position]})` : key,
      part.COLLATION === 'D' && 'DESC',
    );
  };
  return {
    name: first.INDEX_NAME!,
    columns: isFunctional ? [] : parts.map((part) => part.COLUMN_NAME!),
    unique: first.NON_UNIQUE === '0',
    method,
    ...(!isPlain && { prefixes, parts: parts.map(partSql).join(', ') }),
  };
}

/**
 * MariaDB's JSON is LONGTEXT with a check on the column, and it keeps other checks with their
 * columns too.
 */
function readCheck(row: Row, table: Table, server: Server): void {
  const expression = readExpression(row.CHECK_CLAUSE!, server);
  const json =
    server.isMariaDb && row.LEVEL !== 'Table'
      ? table.columns.find(
          ({ name, type }) =>
            type === 'longtext' && sameWording(expression, `json_valid(${quote(name)})`),
        )
      : undefined;
  const owner = row.LEVEL === 'Column' ? columnOf(table, row.CONSTRAINT_NAME!) : undefined;
  if (json) Object.assign(json, { type: 'json', charset: undefined, collation: undefined });
  else if (owner) owner.extras = words(owner.extras, `CHECK (${expression})`);
  else if (row.LEVEL !== 'Column') table.checks.push({ name: row.CONSTRAINT_NAME!, expression });
}

function group(rows: Row[], key: string): Iterable<Row[]> {
  return groupBy(rows, (row) => `${row.TABLE_NAME}\0${row[key]}`).values();
}
