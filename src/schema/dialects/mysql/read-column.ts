import type { Column } from '../../model/schema.js';
import type { ColumnRow } from './catalog.js';
import { formatType, modernCharset, parseType, unusualWidth } from './column-type.js';
import { defaultSql } from './defaults.js';
import type { Server } from './server.js';
import { literal, parseLiteral, STRING_LITERAL } from './sql.js';

/**
 * A row of information_schema.COLUMNS, in any of the three ways that MySQL 5.7, MySQL 8 and MariaDB
 * write it.
 */
export function readColumn(row: ColumnRow, server: Server): Column {
  const spelling = row.COLUMN_TYPE;
  const parsed = parseType(spelling);
  const type = formatType(parsed);
  const extra = row.EXTRA ?? '';
  const isList = parsed.family === 'enum' || parsed.family === 'set';
  const onUpdate = /on update ([^\s,]+)/i.exec(extra)?.[1];
  const storedDefault = readDefault(row, parsed.family, server);
  const expression = row.GENERATION_EXPRESSION;
  // MySQL 8 names no character set for an enum of bytes.
  const unnamed = isList ? 'binary' : undefined;
  const zerofill = (!isList && spelling.includes('zerofill')) || undefined;
  return {
    name: row.COLUMN_NAME,
    type,
    members: isList ? membersOf(spelling) : undefined,
    nullable: row.IS_NULLABLE === 'YES',
    default: storedDefault === undefined ? undefined : defaultSql(storedDefault, type, server),
    onUpdate: onUpdate && defaultSql(onUpdate, type, server),
    autoIncrement: /auto_increment/i.test(extra),
    generated: expression
      ? { expression: readExpression(expression, server), stored: !/virtual/i.test(extra) }
      : undefined,
    charset: row.CHARACTER_SET_NAME ? modernCharset(row.CHARACTER_SET_NAME) : unnamed,
    collation: row.COLLATION_NAME ? modernCharset(row.COLLATION_NAME) : unnamed,
    comment: row.COLUMN_COMMENT || undefined,
    displayWidth: unusualWidth({ type, displayWidth: parsed.size, zerofill }, server.displayWidths),
    zerofill,
    compressed: (!isList && spelling.includes('COMPRESSED')) || undefined,
    invisible: /\binvisible\b/i.test(extra) || undefined,
    srid: row.SRS_ID ? Number(row.SRS_ID) : undefined,
  };
}

function membersOf(type: string): string[] {
  return [...type.matchAll(STRING_LITERAL)].flatMap(([member]) => parseLiteral(member) ?? []);
}

function readDefault(row: ColumnRow, family: string, server: Server): string | undefined {
  const value = row.COLUMN_DEFAULT;
  if (value === null || value === undefined) return undefined;
  if (server.isMariaDb) return value === 'NULL' ? undefined : value;
  if (/DEFAULT_GENERATED/i.test(row.EXTRA ?? '')) {
    const expression = readExpression(value, server);
    if (/^null$/i.test(expression)) return undefined;
    return expression.startsWith('CURRENT_TIMESTAMP') ? expression : `(${expression})`;
  }
  const isListOfBytes = (family === 'enum' || family === 'set') && !row.CHARACTER_SET_NAME;
  if (isListOfBytes && value.startsWith('0x'))
    return literal(Buffer.from(value.slice(2), 'hex').toString());
  const isSql =
    family === 'bit' ||
    (family === 'date' && /^CURRENT_TIMESTAMP/i.test(value)) ||
    (family === 'binary' && /^0x[\dA-F]+$/.test(value));
  return isSql ? value : literal(value === '0x' && family === 'binary' ? '' : value);
}

/**
 * MySQL 8 escapes a stored expression once more than SQL does, and shows the bytes of its text as
 * Latin-1.
 */
export function readExpression(text: string, server: Server): string {
  if (server.isMariaDb || !server.expressionDefaults) return text;
  return text
    .replace(/\\(['\\])/g, '$1')
    .replace(
      /[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}/g,
      (bytes) => Buffer.from(bytes, 'latin1').toString(),
    );
}
