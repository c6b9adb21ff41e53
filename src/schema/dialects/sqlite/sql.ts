import type { Column, Index, Table } from '../../model/schema.js';
import {
  doubleQuote,
  doubleQuoteAll,
  foreignKeySql,
  singleQuote,
  words,
} from '../../model/sql-text.js';

/**
 * On one line and in TypeORM's own layout, because TypeORM reads constraints back out of this text.
 */
export function createTable(table: Table): string[] {
  const key = table.primaryKey.columns;
  const parts = [
    ...table.columns.map((column) => columnSql(column, key.length === 1 && key[0] === column.name)),
    ...table.indexes
      .filter(({ constraint }) => constraint)
      .map(
        ({ name, columns }) =>
          `CONSTRAINT ${doubleQuote(name)} UNIQUE (${doubleQuoteAll(columns)})`,
      ),
    ...table.checks.map(
      ({ name, expression }) => `CONSTRAINT ${doubleQuote(name)} CHECK (${expression})`,
    ),
    ...table.foreignKeys.map((foreignKey) => foreignKeySql(foreignKey, doubleQuote, doubleQuote)),
    ...(key.length > 1 ? [`PRIMARY KEY (${doubleQuoteAll(key)})`] : []),
  ];
  return [
    words(`CREATE TABLE ${doubleQuote(table.name)} (${parts.join(', ')})`, table.suffix),
    ...table.indexes
      .filter(({ constraint }) => !constraint)
      .map((index) => createIndex(table.name, index)),
  ];
}

export function createIndex(table: string, { name, unique, parts, columns, where }: Index): string {
  return words(
    'CREATE',
    unique && 'UNIQUE',
    `INDEX ${doubleQuote(name)} ON ${doubleQuote(table)} (${parts ?? doubleQuoteAll(columns)})`,
    where && `WHERE ${where}`,
  );
}

function columnSql(column: Column, isKey: boolean): string {
  const { members, generated } = column;
  const name = doubleQuote(column.name);
  return words(
    name,
    column.type,
    members && `CHECK( ${name} IN (${members.map(singleQuote).join(',')}) )`,
    isKey && 'PRIMARY KEY',
    column.autoIncrement && 'AUTOINCREMENT',
    column.collation && `COLLATE ${column.collation}`,
    !column.nullable && 'NOT NULL',
    generated && `AS (${generated.expression}) ${generated.stored ? 'STORED' : 'VIRTUAL'}`,
    column.default !== undefined && `DEFAULT (${column.default})`,
    column.extras,
  );
}
