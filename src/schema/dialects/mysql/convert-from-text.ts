import { blocked, lossy, type Conversion } from '../../model/dialect.js';
import type { ColumnType } from './column-type.js';
import { outOfRange, rounded, unfitForFloat } from './convert-numbers.js';
import { bytes, encodingFaults, unicode, type Target, type Text } from './convert-strings.js';
import { outsideTimestamp, pastTheLastSecond, temporalCast } from './convert-times.js';
import type { Server } from './server.js';

/**
 * Text survives as a number, date or other parsed value when that value, written out again, is the
 * same text. So '007' and '1.50' do not survive as 7 and 1.5.
 */
export function parseText(text: Text, { type, label }: Target): Conversion | undefined {
  const sql = unicode(text);
  const parsed = parser(type, sql);
  if (!parsed) return undefined;
  const { valid, value, noun } = parsed;
  const limits = noun === 'numbers' ? outOfRange(undefined, type, value, label) : [];
  if (type.name === 'timestamp') limits.push(outsideTimestamp(value));
  if (noun === 'dates' && type.name !== 'timestamp')
    limits.push(pastTheLastSecond(`CAST(${sql} AS DATETIME(6))`));
  const isWhole = type.family === 'integer' || type.family === 'year';
  const repair = isWhole && text.writable ? value : undefined;
  // The server refuses to round text to a whole number itself.
  if (isWhole && !repair)
    limits.push(blocked('holds numbers with a fraction', `INSTR(${sql}, '.') > 0`));
  return {
    value,
    faults: [
      blocked(`holds values that are not ${noun}`, `NOT COALESCE(${valid}, FALSE)`),
      ...limits.map((fault) => ({ ...fault, where: `${valid} AND (${fault.where})` })),
      lossy(
        `holds values that ${label} would write differently`,
        `${valid} AND (${differs(type, value, sql)})`,
        repair,
      ),
    ],
  };
}

/** True of the text that `value`, once stored in a column of this type, would not read as. */
function differs(type: ColumnType, value: string, text: string): string {
  // A column with a scale pads its values with zeros, which ROUND does not do on MySQL 8.
  const isPadded = type.family === 'float' && type.scale !== undefined;
  const shown = isPadded ? `CAST(${value} AS DECIMAL(65,${type.scale}))` : value;
  const condition = `${bytes(`CAST(${shown} AS CHAR)`)} <> ${bytes(text)}`;
  return type.name === 'float' ? `${condition} OR ${unfitForFloat(`(${text} + 0e0)`)}` : condition;
}

function parser(
  type: ColumnType,
  sql: string,
): { noun: string; valid: string; value: string } | undefined {
  // `$` also matches before a final line break, and older servers stop reading at a zero byte.
  const matches = (pattern: string): string =>
    `${sql} REGEXP '^${pattern}$' AND INSTR(${sql}, '\\n') + INSTR(${bytes(sql)}, 0x00) = 0`;
  const clock = ':[0-9]{2}:[0-9]{2}([.][0-9]{1,6})?';
  switch (type.family) {
    case 'integer':
    case 'decimal':
    case 'year':
      return {
        noun: 'numbers',
        valid: matches('[-+]?[0-9]{1,65}([.][0-9]{1,30})?'),
        value: rounded(type, sql),
      };
    case 'float': {
      const value =
        type.scale === undefined ? `(${sql} + 0e0)` : `ROUND(${sql} + 0e0, ${type.scale})`;
      return {
        noun: 'numbers',
        valid: matches('[-+]?[0-9]{1,65}([.][0-9]+)?(e[-+]?[0-9]{1,2})?'),
        value,
      };
    }
    case 'date': {
      const looksLikeDate = matches(`[0-9]{4}-[0-9]{2}-[0-9]{2}([ T][0-9]{2}${clock})?`);
      const isDate = `${looksLikeDate} AND TO_DAYS(${sql}) IS NOT NULL`;
      return { noun: 'dates', valid: isDate, value: temporalCast(type, sql) };
    }
    case 'time': {
      const isTime = `${matches(`-?[0-9]{1,3}${clock}`)} AND ABS(TIME_TO_SEC(${sql})) < 3020399`;
      return { noun: 'times', valid: isTime, value: temporalCast(type, sql) };
    }
    case 'coded':
      return {
        noun: `${type.name} values`,
        valid: `CAST(${sql} AS ${type.name}) IS NOT NULL`,
        value: `CAST(${sql} AS ${type.name})`,
      };
    default:
      return undefined;
  }
}

/**
 * MariaDB keeps JSON as it was written. MySQL keeps its meaning, except for repeated keys and long
 * numbers.
 */
export function toJson(text: Text, server: Server): Conversion {
  const sql = unicode(text);
  const faults = [
    ...encodingFaults(text, { charset: 'utf8mb4' }),
    blocked('holds values that are not JSON', `NOT (JSON_VALID(${sql}) <=> 1)`),
  ];
  if (server.isMariaDb) return { faults };

  const squeeze = (json: string): string =>
    [' ', '\\n', '\\r', '\\t'].reduce((inner, space) => `REPLACE(${inner}, '${space}', '')`, json);
  const before = squeeze(sql);
  const after = squeeze(`CAST(CAST(${sql} AS JSON) AS CHAR)`);
  const hasLongNumber = `${before} REGEXP '(^|[,:]|\\\\[)-?([0-9.]{16}|[0-9.]+[eE])'`;
  const isNumberAltered = `${hasLongNumber} AND ${bytes(before)} <> ${bytes(after)}`;
  const isAltered = `LENGTH(${before}) <> LENGTH(${after}) OR (${isNumberAltered})`;
  faults.push(
    lossy(
      'holds JSON that MySQL would rewrite beyond spacing and the order of keys',
      `IF(JSON_VALID(${sql}), ${isAltered}, FALSE)`,
    ),
  );
  return { faults };
}
