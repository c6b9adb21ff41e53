import type { Column } from '../../model/schema.js';
import { sqlFunction, type Value } from '../code/code.js';

const NUMBER = /^-?\d+(\.\d+)?$/;

/** Stock TypeORM escapes nothing in a default, so text that needs escaping stays SQL. */
const PLAIN_TEXT = /^'([^'\\]*)'$/;

const FLAGS: Record<string, boolean> = { '0': false, '1': true, false: false, true: true };

/** A value of the property's own type where that says the same, and otherwise SQL. */
export function defaultOf(column: Column, valueType: string[]): Value | undefined {
  const sql = column.default;
  if (sql === undefined) return undefined;
  const [type = ''] = valueType;
  const text = PLAIN_TEXT.exec(sql)?.[1];

  if (type === 'boolean' && Object.hasOwn(FLAGS, sql)) return FLAGS[sql];
  if (type === 'number' && NUMBER.test(sql) && String(Number(sql)) === sql) return Number(sql);
  if (type === 'string' && NUMBER.test(sql) && /int|decimal|numeric/.test(column.type)) return sql;
  if (text === undefined) return sqlFunction(sql);
  if (column.type === 'set') return text === '' ? [] : text.split(',');
  const isText = type === 'string' || (column.members !== undefined && !type.endsWith('[]'));
  return isText ? text : sqlFunction(sql);
}
