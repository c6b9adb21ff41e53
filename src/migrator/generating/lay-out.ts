import type { Platform } from '../../orm/sql/platform.js';
import { maskQuoted } from '../running/statements.js';

const BREAK_BETWEEN_DEFINITIONS = /(?<=[(,])\n *|(?<=\S)\n(?=\))/g;

/**
 * The planner and the server give each definition of a CREATE TABLE a line.
 * This joins them where the whole fits on one.
 */
export function layOut(sql: string, platform: Platform, lineLength = 120): string {
  // SQLite stores the text, and TypeORM parses it back.
  if (platform === 'sqlite' || !sql.startsWith('CREATE TABLE')) return sql;
  let [joined, start] = ['', 0];
  for (const { 0: gap, index } of maskQuoted(sql, platform).matchAll(BREAK_BETWEEN_DEFINITIONS)) {
    joined += sql.slice(start, index) + (sql[index - 1] === ',' ? ' ' : '');
    start = index + gap.length;
  }
  joined += sql.slice(start);
  return joined.length <= lineLength ? joined : sql;
}
