import type { QueryRunner } from 'typeorm';
import { isGalera } from '../../orm/sql/platform.js';
import { BundleError } from '../../support/bundle-error.js';
import { describeFinding, runChecks } from '../check/data-checks.js';
import { quote } from '../dialects/mysql/sql.js';
import { REFUSED_EXIT_CODE } from '../model/errors.js';
import type { DataCheck } from '../model/plan.js';
import type { Cost } from '../statements/algorithms.js';
import { columnClausesOf, type ColumnClause } from '../statements/clauses.js';
import { Cursor, quoteTable } from '../statements/cursor.js';
import type { Definition } from '../statements/definition.js';
import { isDenied } from '../statements/server-errors.js';
import { hasWords, textOf, tokenize } from '../statements/tokens.js';
import { firstNameOf, pathOf, type Origin } from './renames.js';

/** Faults that a strict server reports by itself, so that no row can slip through with one. */
const REFUSED_BY_SERVER = /holds NULL$|outside the range/;

/**
 * The checks that must hold at the very moment of a statement, since the server would alter the
 * offending rows without a word. They come in the names that the table has by then.
 */
export function checksDueAt(
  definition: Definition,
  origin: Origin | null,
  checks: readonly DataCheck[],
): DataCheck[] {
  if (!origin) return [];
  const table = pathOf(origin.table);
  const clauses = columnClausesOf(definition);
  const isAboutRows = definition.verb === 'drop-table' || hasWords(definition.tokens, 'ENGINE');
  const isAbout = (check: DataCheck, clause: ColumnClause): boolean => {
    const column = firstNameOf(origin, clause.column);
    const isGone = clause.action !== 'add' && origin.columns.get(column) === null;
    return check.problem.startsWith(`${table}.${column} `) && !isGone && isSilent(check, clause);
  };
  return checks
    .filter((check) => check.table === table)
    .filter((check) => {
      if (check.problem.startsWith(`${table} holds rows`)) return isAboutRows;
      return clauses.some((clause) => isAbout(check, clause));
    })
    .map((check) => ({ ...check, sql: inPresentNames(check.sql, origin, definition) }));
}

function isSilent({ risk, problem }: DataCheck, { action, definition }: ColumnClause): boolean {
  if (action === 'rename' || (action === 'add' && problem.endsWith('dropped'))) return false;
  if (risk === 'destructive') return true;
  // These two make up a value for NULL.
  const fillsIn = hasWords(definition, 'TIMESTAMP') || hasWords(definition, 'AUTO_INCREMENT');
  return action === 'change' && (fillsIn || !REFUSED_BY_SERVER.test(problem));
}

/** Such a check reads one table, as in `SELECT keys FROM table WHERE condition`. */
function inPresentNames(sql: string, origin: Origin, { table }: Definition): string {
  if (origin.columns.size === 0 && pathOf(origin.table) === pathOf(table)) return sql;
  const tokens = tokenize(sql);
  const cursor = new Cursor(tokens);
  cursor.takeThrough('FROM');
  const keys = tokens.slice(1, cursor.position - 1);
  cursor.takeTable();
  const hasKeys = keys.every(({ name = '' }) => origin.columns.get(name) !== null);
  for (const token of tokens) {
    const present = token.text.startsWith('`') && origin.columns.get(token.name ?? '');
    if (present) token.text = quote(present);
  }
  const list = hasKeys ? textOf(keys) : '1 AS no_key';
  return `SELECT ${list} FROM ${quoteTable(table)} ${textOf(cursor.rest)}`;
}

/** Everyone waits while the rows are read and changed, unless the table has to be empty anyway. */
export function costUnderLock(cost: Cost, due: DataCheck[]): Cost {
  const readsRows = due.some(({ sql }) => sql.includes(' WHERE '));
  return readsRows ? { ...cost, blocks: 'all' } : cost;
}

/** Repeats the checks and sends the statement, with no writer let in between. */
export async function sendWithoutGap<T>(
  runner: QueryRunner,
  { table }: Definition,
  due: DataCheck[],
  { send, warn }: { send: () => Promise<T>; warn: (message: string) => void },
): Promise<T> {
  const unprotected = await lock(runner, quoteTable(table));
  if (unprotected)
    warn(`A row written to ${table.name} just after its check is not protected: ${unprotected}.`);
  try {
    const [finding] = await runChecks(runner, due);
    if (!finding) return await send();
    throw new BundleError(
      finding.check.risk === 'blocked' ? 'SCHEMA_BLOCKED' : 'DATA_LOSS_REFUSED',
      `It was not started, because since the rows were checked, ${describeFinding(finding)}.`,
      { exitCode: REFUSED_EXIT_CODE },
    );
  } finally {
    // The second try is for an interruption that was meant for the statement.
    const unlock = (): Promise<unknown> => runner.query('UNLOCK TABLES');
    if (!unprotected) await unlock().catch(unlock);
  }
}

/** Resolves to the reason if the table cannot be locked. */
async function lock(runner: QueryRunner, table: string): Promise<string | undefined> {
  if (isGalera(runner.manager)) return 'Galera has no lock on a table across its nodes';
  try {
    await runner.query(`LOCK TABLES ${table} WRITE`);
    return undefined;
  } catch (error) {
    if (isDenied(error)) return 'the account lacks the privilege LOCK TABLES';
    throw error;
  }
}
