import { isMysqlFamily, type Platform } from '../../orm/sql/platform.js';
import { mysqlLibraryOf } from '../../typeorm-internals/client-library.js';
import type { Session } from '../session.js';
import { maskQuoted } from './statements.js';

/** The statement with its parameters written as literals, for a script. */
export function inlineParameters(session: Session, sql: string, parameters: unknown): string {
  const { platform, runner, target } = session;
  if (!Array.isArray(parameters) || parameters.length === 0) return sql;
  if (isMysqlFamily(platform))
    return mysqlLibraryOf(runner.dataSource).format(sql, parameters, false, target.timezone);

  const placeholder = platform === 'postgres' ? /\$(\d+)/g : /\?/g;
  let [result, end, next] = ['', 0, 0];
  for (const { 0: mark, 1: number, index } of maskQuoted(sql, platform).matchAll(placeholder)) {
    const value: unknown = parameters[number ? Number(number) - 1 : next++];
    result += sql.slice(end, index) + literal(value, platform);
    end = index + mark.length;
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
  // PostgreSQL's driver sends every parameter as text of no declared type, which is what a quoted
  // literal is.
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
