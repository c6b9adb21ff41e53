import type { Connection } from 'mysql2';
import type { QueryRunner } from 'typeorm';
import { maskQuoted } from './statements.js';

/** Stored code has semicolons of its own, and what a backslash does depends on the mode. */
const HARD_TO_SPLIT =
  /\b(begin|trigger|procedure|function|event|call|end\s+(if|case|while|loop|repeat|for))\b/i;

/** Whether MySQL would accept several statements in one text on this connection. */
export async function takesSeveral(runner: QueryRunner): Promise<boolean> {
  const { config }: Connection = await runner.connect();
  return config.multipleStatements === true;
}

/** The statements in a text, as they were written. None unless it is certain where each ends. */
export async function partsOf(runner: QueryRunner, sql: string): Promise<string[]> {
  const masked = maskQuoted(sql, 'mysql');
  const isDoubtful = HARD_TO_SPLIT.test(masked) || /\\|\/\*M?!/.test(sql);
  if (isDoubtful || !(await takesSeveral(runner))) return [];
  return [...masked.matchAll(/[^;]+/g)]
    .filter(([part]) => part.trim() !== '')
    .map(({ 0: part, index }) => sql.slice(index, index + part.length));
}
