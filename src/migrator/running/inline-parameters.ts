import type { DataSource } from 'typeorm';
import { isMysqlFamily, platformOf, type Platform } from '../../orm/sql/platform.js';
import { maskQuoted } from './statements.js';

interface MysqlDriver {
  mysql: {
    format(sql: string, values: unknown, stringifyObjects: boolean, timeZone: string): string;
  };
}

/** The statement with its parameters written as literals, for a script. */
export function inlineParameters(dataSource: DataSource, sql: string, parameters: unknown): string {
  const platform = platformOf(dataSource);
  if (!Array.isArray(parameters) || parameters.length === 0) return sql;
  if (isMysqlFamily(platform))
    return (dataSource.driver as unknown as MysqlDriver).mysql.format(sql, parameters, false, 'Z');

  let [result, end, next] = ['', 0, 0];
  for (const match of maskQuoted(sql, platform).matchAll(
    platform === 'postgres' ? /\$(\d+)/g : /\?/g,
  )) {
    result +=
      sql.slice(end, match.index) +
      literal(parameters[match[1] ? Number(match[1]) - 1 : next++], platform);
    end = match.index + match[0].length;
  }
  return result + sql.slice(end);
}

function literal(value: unknown, platform: Platform): string {
  if (value === null || value === undefined) return 'NULL';
  if (platform === 'sqlite') {
    if (value instanceof Uint8Array) return `X'${Buffer.from(value).toString('hex')}'`;
    // In parentheses, since "a -?" with a negative number would start a comment.
    if (['number', 'bigint', 'boolean'].includes(typeof value))
      return Number(value) < 0 ? `(${String(value)})` : String(value);
  }
  // PostgreSQL's driver sends every parameter as text of no declared type, which is what a quoted literal is.
  return `'${textOf(value).replaceAll("'", "''")}'`;
}

function textOf(value: unknown): string {
  if (value instanceof Date) return value.toISOString();
  if (value instanceof Uint8Array) return `\\x${Buffer.from(value).toString('hex')}`;
  if (Array.isArray(value)) return `{${value.map(elementOf).join(',')}}`;
  return typeof value === 'object' ? JSON.stringify(value) : String(value);
}

function elementOf(value: unknown): string {
  if (value === null || value === undefined) return 'NULL';
  return Array.isArray(value) ? textOf(value) : `"${textOf(value).replace(/["\\]/g, '\\$&')}"`;
}
