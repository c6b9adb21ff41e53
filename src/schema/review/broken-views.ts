import type { QueryRunner } from 'typeorm';
import { queryText } from '../dialects/mysql/server.js';
import { literal } from '../dialects/mysql/sql.js';
import { mentions } from '../model/sql-text.js';
import type { Located } from '../rehearse/catalog.js';
import { CannotRehearse } from '../rehearse/containment.js';
import type { Scratch } from '../rehearse/scratch.js';
import { quoteTable } from '../statements/cursor.js';
import { hasErrorNumber, isAnswer } from '../statements/server-errors.js';
import type { Tables } from './tables.js';

const INVALID_VIEW = 1356;

/** The server lets a statement take away what a view reads, and objects only when that is used. */
export async function warnOfBrokenViews(real: QueryRunner, tables: Tables): Promise<string[]> {
  const { scratch, names } = tables;
  const { database } = scratch.server;
  const views = await queryText<{ name: string; query: string }>(
    real,
    `SELECT TABLE_NAME AS name, VIEW_DEFINITION AS query FROM information_schema.VIEWS
     WHERE TABLE_SCHEMA = ${literal(database)} ORDER BY TABLE_NAME`,
  );
  const warnings: string[] = [];
  for (const { name, query } of views) {
    if (!names.some((table) => mentions(query, table))) continue;
    const view = { database, name };
    const worksToday = !(await objectionToReading(real, quoteTable(view)));
    if (worksToday) warnings.push(...(await tryView(scratch, view)));
  }
  return warnings;
}

async function tryView({ copier, runner, translator }: Scratch, view: Located): Promise<string[]> {
  const wasCopied = copier.isSettled(view);
  try {
    await copier.copy(view);
  } catch (error) {
    if (!(error instanceof CannotRehearse)) throw error;
    return [`It is not known whether the view ${view.name} will still work: ${error.message}.`];
  }
  const objection = await objectionToReading(runner, translator.pathOf(view));
  // A stand-in that was made earlier has since been replaced or dropped.
  const failedToCopy = !wasCopied && copier.isStandIn(view);
  if (!failedToCopy && !hasErrorNumber(objection, INVALID_VIEW)) return [];
  return [
    `The view ${view.name} will no longer work, since a table or column that it reads will be ` +
      'gone. Replace or drop it in a migration.',
  ];
}

async function objectionToReading(runner: QueryRunner, path: string): Promise<unknown> {
  try {
    await runner.query(`SELECT * FROM ${path} LIMIT 0`);
    return undefined;
  } catch (error) {
    if (!isAnswer(error)) throw error;
    return error;
  }
}
