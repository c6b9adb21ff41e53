import { blocked, type Fault } from '../../model/dialect.js';
import { UNCOMPUTABLE } from '../../model/plan.js';
import type { Column } from '../../model/schema.js';
import { parseType } from './column-type.js';
import { outOfRange } from './convert-numbers.js';
import type { Server } from './server.js';
import { literal } from './sql.js';

const NUMBER = "'^ *[-+]?([0-9]+[.]?[0-9]*|[.][0-9]+)([eE][-+]?[0-9]+)? *$'";

/** The ways in which a column can refuse a computed value. */
export function overflows(column: Column, value: string): Fault[] {
  const type = parseType(column.type);
  if (type.family === 'integer' || type.family === 'decimal') {
    return outOfRange(undefined, type, value, column.type).map((fault) => ({
      ...fault,
      problem: `would be outside the range of ${column.type}`,
    }));
  }
  if (type.family !== 'text' || type.size === undefined) return [];
  return [
    blocked(`would be longer than ${type.size} characters`, `CHAR_LENGTH(${value}) > ${type.size}`),
  ];
}

/**
 * A query only warns of a value that it cannot compute or convert, where an ALTER fails. So the
 * last of these finds no row: it has every value computed, for the sake of the warnings.
 */
export function uncomputable(value: string, column: Column | undefined, server: Server): Fault[] {
  const family = column && parseType(column.type).family;
  const computing = (sql: string): Fault => blocked(UNCOMPUTABLE, `LENGTH(${sql}) < 0`);
  // Numbers and dates have no character set.
  const isText = `CHARSET(${value}) <> 'binary'`;
  switch (family) {
    case 'integer':
    case 'decimal':
    case 'float':
      return [
        blocked('would not be a number', `${isText} AND ${isNoNumber(value, server)}`),
        computing(value),
      ];
    case 'date':
      return [computing(`CAST(${value} AS DATETIME)`)];
    case 'time':
      return [computing(`CAST(${value} AS TIME)`)];
    case 'enum': {
      const members = column?.members ?? [];
      const text = `CONVERT(${value} USING utf8mb4)`;
      const isOther = `${isText} AND ${text} NOT IN (${members.map(literal).join(', ')})`;
      return [blocked(`would be none of ${members.join(', ')}`, isOther), computing(value)];
    }
    default:
      return [computing(value)];
  }
}

/** MySQL converts JSON's booleans and its numbers in quotes. To MariaDB, JSON is only text. */
function isNoNumber(value: string, { isMariaDb }: Server): string {
  if (isMariaDb) return `${value} NOT REGEXP ${NUMBER}`;
  const json = `JSON_EXTRACT(JSON_ARRAY(${value}), '$[0]')`;
  const isOther = `JSON_TYPE(${json}) <> 'BOOLEAN' AND JSON_UNQUOTE(${json}) NOT REGEXP ${NUMBER}`;
  return `${value} IS NOT NULL AND ${isOther}`;
}
