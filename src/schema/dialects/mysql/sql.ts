import type { Check, Column, Index, Table } from '../../model/schema.js';
import { unwrap, words } from '../../model/sql-text.js';

const ESCAPES: Record<string, string> = {
  '\\': '\\\\',
  "'": "''",
  '\0': '\\0',
  '\n': '\\n',
  '\r': '\\r',
  '\x1a': '\\Z',
};
const UNESCAPES: Record<string, string> = {
  '0': '\0',
  n: '\n',
  r: '\r',
  t: '\t',
  b: '\b',
  Z: '\x1a',
  '%': '\\%',
  _: '\\_',
};

export const STRING_LITERAL = /'(?:[^'\\]|\\.|'')*'/gs;

export function quote(name: string): string {
  return `\`${name.replaceAll('`', '``')}\``;
}

export function quoteAll(names: string[]): string {
  return names.map(quote).join(', ');
}

export function literal(text: string): string {
  // eslint-disable-next-line no-control-regex
  return `'${text.replace(/[\\'\0\n\r\x1a]/g, (character) => ESCAPES[character] ?? character)}'`;
}

/** The text of a string literal; nothing if the SQL is anything else. */
export function parseLiteral(sql: string): string | undefined {
  const body = /^(?:_\w+)?'((?:[^'\\]|\\.|'')*)'$/s.exec(unwrap(sql))?.[1];
  return body?.replace(/''|\\(.)/gs, (_match, escaped?: string) =>
    escaped === undefined ? "'" : (UNESCAPES[escaped] ?? escaped),
  );
}

export function typeSql({ type, members, spelling }: Column): string {
  return members ? `${type}(${members.map(literal).join(', ')})` : (spelling ?? type);
}

/**
 * The table's own collation is left unsaid, so that the statement also suits a database with
 * another default.
 */
export function columnSql(
  column: Column,
  table: Pick<Table, 'collation'>,
  isMariaDb: boolean,
): string {
  const { charset, collation, generated } = column;
  const isOwnCollation = collation !== table.collation || table.collation === undefined;
  return words(
    quote(column.name),
    typeSql(column),
    isOwnCollation && charset && `CHARACTER SET ${charset}`,
    isOwnCollation && collation && `COLLATE ${collation}`,
    generated && `AS (${generated.expression}) ${generated.stored ? 'STORED' : 'VIRTUAL'}`,
    !(generated && isMariaDb) && (column.nullable ? 'NULL' : 'NOT NULL'),
    column.default !== undefined && `DEFAULT ${column.default}`,
    column.onUpdate && `ON UPDATE ${column.onUpdate}`,
    column.autoIncrement && 'AUTO_INCREMENT',
    column.comment && `COMMENT ${literal(column.comment)}`,
    column.extras,
  );
}

export function indexSql(index: Index): string {
  const kind = words(index.unique && 'UNIQUE', index.method?.toUpperCase(), 'INDEX');
  return words(
    kind,
    quote(index.name),
    `(${index.parts ?? quoteAll(index.columns)})`,
    index.parser && `WITH PARSER ${index.parser}`,
  );
}

export function checkSql({ name, expression }: Check): string {
  return `CONSTRAINT ${quote(name)} CHECK (${expression})`;
}

/**
 * What follows the name in CREATE TABLE. Foreign keys are added later, when their parents exist.
 */
export function tableBody(table: Table, isMariaDb: boolean): string {
  const parts = [
    ...table.columns.map((column) => columnSql(column, table, isMariaDb)),
    ...(table.primaryKey.columns.length > 0
      ? [`PRIMARY KEY (${quoteAll(table.primaryKey.columns)})`]
      : []),
    ...table.indexes.map(indexSql),
    ...table.checks.map(checkSql),
  ];
  return words(
    `(\n  ${parts.join(',\n  ')}\n) ENGINE=${table.engine ?? 'InnoDB'}`,
    table.collation && `COLLATE=${table.collation}`,
    table.comment && `COMMENT=${literal(table.comment)}`,
  );
}

/**
 * Assigning a column to itself holds back its ON UPDATE. IGNORE lets a character turn into a
 * question mark.
 */
export function updateSql(
  table: string,
  others: Column[],
  assignment: string,
  where: string,
): string {
  const held = others
    .filter(({ onUpdate }) => onUpdate)
    .map(({ name }) => `${quote(name)} = ${quote(name)}`);
  return `UPDATE IGNORE ${table} SET ${[assignment, ...held].join(', ')} WHERE ${where}`;
}
