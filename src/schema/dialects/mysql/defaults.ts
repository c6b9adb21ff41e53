import type { ColumnWithDefault } from '../../model/schema.js';
import { sameWording, unwrap } from '../../model/sql-text.js';
import { largeLimit, parseType } from './column-type.js';
import type { Server } from './server.js';
import { literal, parseLiteral } from './sql.js';

const NOW = /^(current_timestamp|now|localtime|localtimestamp)(\s*\(\s*\d?\s*\))?$/i;
const NUMBER = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i;
const BYTES = /^(b'[01]*'|x'[\da-f]*'|0x[\da-f]+)$/i;
const NUMERIC_FAMILIES = ['integer', 'decimal', 'float', 'year'];

/**
 * A default or ON UPDATE clause in a form that this server accepts for this type, and that it reads
 * back in.
 */
export function defaultSql(sql: string, type: string, server: Server): string {
  const plain = plainDefault(sql, type, server);
  // MySQL 8 remembers that a default was written in brackets, as an expression.
  const isExpression = !server.isMariaDb && server.expressionDefaults && unwrap(sql) !== sql.trim();
  if (!isExpression || plain.startsWith('(')) return plain;
  return `(${plain.replace(/^CURRENT_TIMESTAMP(?:\((\d)\))?$/, 'now($1)')})`;
}

function plainDefault(sql: string, type: string, server: Server): string {
  const parsed = parseType(type);
  const { family, name, size } = parsed;
  const bare = unwrap(sql)
    .replace(/^true$/i, '1')
    .replace(/^false$/i, '0');
  // MySQL insists that the precision is the column's.
  if (NOW.test(bare) && family === 'date' && name !== 'date')
    return size ? `CURRENT_TIMESTAMP(${size})` : 'CURRENT_TIMESTAMP';

  const isNumber = NUMBER.test(bare);
  const text = isNumber ? bare : (parseLiteral(bare) ?? /^"([^"\\]*)"$/.exec(bare)?.[1]);
  if (text === undefined && !BYTES.test(bare)) return `(${bare})`;
  if (family === 'bit')
    return isNumber && /^\d+$/.test(bare) ? `b'${BigInt(bare).toString(2)}'` : bare;
  if (text !== undefined && NUMERIC_FAMILIES.includes(family) && NUMBER.test(text))
    return plainNumber(text);

  const value =
    text === undefined ? bare : literal(name === 'char' ? text.replace(/ +$/, '') : text);
  const needsExpression =
    largeLimit(parsed) !== undefined || family === 'json' || family === 'spatial';
  return needsExpression && !server.isMariaDb && server.expressionDefaults ? `(${value})` : value;
}

/** Whether two defaults are the same; nothing when only the server can tell. */
export function sameDefaultOnSight(
  existing: ColumnWithDefault,
  wanted: ColumnWithDefault,
  server: Server,
): boolean | undefined {
  const a = plainDefault(existing.default, existing.type, server);
  const b = plainDefault(wanted.default, wanted.type, server);
  const { family, name, size } = parseType(wanted.type);
  if (sameWording(a, b)) return true;
  if (family === 'float' && NUMBER.test(a) && NUMBER.test(b)) {
    // The server shows six digits of a FLOAT.
    const isShortened = name === 'float' && size === undefined;
    const shown = isShortened ? Number(b).toPrecision(6) : b;
    if (Number(a) === Number(shown)) return true;
  }
  if (family === 'binary' && existing.type === wanted.type) {
    const length = name === 'binary' ? size : undefined;
    const [stored, stated] = [hexOf(a, length), hexOf(b, length)];
    if (stored !== undefined && stated !== undefined) return stored === stated;
  }
  const areTexts = parseLiteral(a) !== undefined && parseLiteral(b) !== undefined;
  if (areTexts && (family === 'text' || family === 'json')) return false;
  return existing.type === wanted.type ? undefined : false;
}

/** The bytes of a literal, padded as BINARY pads them. Nothing for an expression. */
function hexOf(sql: string, length = 0): string | undefined {
  const text = parseLiteral(sql);
  const digits = /^(?:x'|0x)([\da-f]*)'?$/i.exec(unwrap(sql))?.[1];
  const hex = text === undefined ? digits : Buffer.from(text).toString('hex');
  return hex?.toLowerCase().padEnd(length * 2, '0');
}

function plainNumber(text: string): string {
  if (/e/i.test(text)) return text;
  const trimmed = text.includes('.') ? text.replace(/\.?0*$/, '') : text;
  return trimmed
    .replace(/^\+/, '')
    .replace(/^(-?)0+(?=\d)/, '$1')
    .replace(/^(-?)(?=\.|$)/, '$10');
}
