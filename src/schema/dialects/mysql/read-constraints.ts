import type { Group } from '../../../support/group-by.js';
import {
  columnOf,
  columnsOfParts,
  type Column,
  type Index,
  type KeyPart,
  type Table,
} from '../../model/schema.js';
import { mentions, sameWording } from '../../model/sql-text.js';
import type { CheckRow, IndexRow } from './catalog.js';
import { readExpression } from './read-column.js';
import type { Server } from './server.js';
import { quote } from './sql.js';

const METHODS = new Set(['FULLTEXT', 'SPATIAL', 'VECTOR']);

export function readIndex(rows: Group<IndexRow>, server: Server): Index {
  const [first] = rows;
  const method = METHODS.has(first.INDEX_TYPE) ? first.INDEX_TYPE.toLowerCase() : undefined;
  const parts = rows.map((row): KeyPart => {
    const descending = row.COLLATION === 'D' || undefined;
    if (row.COLUMN_NAME === null)
      return { expression: readExpression(row.EXPRESSION ?? '', server), descending };
    const length = row.SUB_PART && !method ? Number(row.SUB_PART) : undefined;
    return { column: row.COLUMN_NAME, length, descending };
  });
  const isPlain = parts.every((part) => part.column && !part.length && !part.descending);
  return {
    name: first.INDEX_NAME,
    columns: columnsOfParts(parts),
    keyParts: isPlain ? undefined : parts,
    unique: first.NON_UNIQUE === '0',
    method,
    comment: first.INDEX_COMMENT || undefined,
    invisible: first.IS_VISIBLE === 'NO' || first.IGNORED === 'YES' || undefined,
  };
}

/** MariaDB keeps some checks with their columns, and its JSON is LONGTEXT with such a check. */
export function readCheck(row: CheckRow, table: Table, server: Server): void {
  const expression = readExpression(row.CHECK_CLAUSE, server);
  const mayBeJson = server.isMariaDb && row.LEVEL !== 'Table';
  const json = mayBeJson && table.columns.find((column) => isJson(column, expression));
  if (json) {
    Object.assign(json, { type: 'json', charset: undefined, collation: undefined });
  } else if (row.LEVEL === 'Column') {
    // The check keeps the name that its column had when it was made.
    const owner =
      columnOf(table, row.CONSTRAINT_NAME) ??
      table.columns.find(({ name }) => mentions(expression, name));
    if (owner) owner.check = expression;
  } else {
    const enforced = row.ENFORCED === 'NO' ? false : undefined;
    table.checks.push({ name: row.CONSTRAINT_NAME, expression, enforced });
  }
}

export function holdsJson({ name, type }: Column, check: string | undefined): boolean {
  return type === 'longtext' && sameWording(check ?? '', `json_valid(${quote(name)})`);
}

function isJson(column: Column, check: string): boolean {
  return column.collation === 'utf8mb4_bin' && holdsJson(column, check);
}
