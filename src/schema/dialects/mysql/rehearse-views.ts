import type { QueryRunner } from 'typeorm';
import { causesOf, messageOf } from '../../../support/bundle-error.js';
import type { Change } from '../../model/changes.js';
import type { Comparison } from '../../model/comparison.js';
import { mentions } from '../../model/sql-text.js';
import { bareName } from '../../model/schema.js';
import { unlessFatal } from './probe.js';
import { quote, typeSql } from './sql.js';

/** An ambiguous, unknown or repeated column, bad syntax, and an unknown table or function. */
const BAD_QUERY = new Set([1052, 1054, 1060, 1064, 1146, 1305]);

/**
 * Blocks the first view whose query would fail once the tables have changed. A temporary table
 * hides the real one of the same name from this session, so empty ones can stand in for the tables
 * and views as they will be. Gives a warning if the server would not try them.
 */
export async function rehearseViews(
  runner: QueryRunner,
  changes: Change[],
  { after }: Comparison,
  quoteTable: (path: string) => string,
): Promise<string[]> {
  const creations = changes.flatMap((change) =>
    change.kind === 'create-view' && !change.obstacle ? [change] : [],
  );
  const isRead = (path: string): boolean =>
    creations.some(({ view }) => mentions(view.expression, bareName(path)));
  const touched = new Set(
    changes.flatMap((change) =>
      change.kind === 'rename-table' ? [change.table, change.from] : [change.table],
    ),
  );
  for (const { table } of creations) touched.delete(table);

  const standIns: string[] = [];
  // Each key has a name of its own, since a view with `*` takes over those of its sources.
  const key = (): string => `${quote(`probe:${standIns.length}`)} int DEFAULT 0 PRIMARY KEY`;
  async function standIn(path: string, definition: string): Promise<void> {
    await runner.query(`CREATE TEMPORARY TABLE ${quoteTable(path)} ${definition}`);
    standIns.push(path);
  }

  let creation: Change | undefined;
  try {
    for (const path of [...touched].filter(isRead)) {
      const columns = after
        .get(path)
        ?.columns.map((column) => `${quote(column.name)} ${typeSql(column)}`) ?? [
        '`probe:gone` int',
      ];
      await standIn(path, `(${[key(), ...columns].join(', ')})`);
    }
    for (const change of creations) {
      creation = change;
      const query = change.view.expression.replace(
        /(\s+with\s+(\w+\s+)?check\s+option)?[\s;]*$/i,
        '',
      );
      await standIn(change.table, `(${key()}) SELECT * FROM (${query}\n) AS v WHERE FALSE`);
    }
  } catch (error) {
    const isBadQuery = causesOf(error).some(({ errno }) => BAD_QUERY.has(errno as number));
    unlessFatal(error);
    if (!creation || !isBadQuery) return [notRehearsed(creations, error)];
    creation.obstacle =
      `The server rejects the query of the view ${creation.table}, as the tables will be: ` +
      messageOf(error);
  } finally {
    if (standIns.length > 0)
      await runner.query(`DROP TEMPORARY TABLE ${standIns.map(quoteTable).join(', ')}`);
  }
  return [];
}

function notRehearsed(creations: Change[], error: unknown): string {
  const names = creations.map(({ table }) => table).join(', ');
  return (
    `The queries of the views ${names} could not all be tried first: ${messageOf(error)}. ` +
    'If one is wrong, the plan stops with that view missing.'
  );
}
