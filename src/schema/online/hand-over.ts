import type { QueryRunner } from 'typeorm';
import { BundleError } from '../../support/bundle-error.js';
import { describeServer, queryRow } from '../dialects/mysql/server.js';
import type { Patience } from '../live/patience.js';
import { quoteTable, type TableName } from '../statements/cursor.js';
import { unlessDenied } from '../statements/server-errors.js';
import { copiesOf, removeCopies, repointChildren, type Copies } from './copies.js';
import { assertNoOrphans, childrenOf, keysOf } from './foreign-keys.js';
import { runTool } from './percona-tool.js';
import { verifyCopy } from './verify-copy.js';

/**
 * Has pt-online-schema-change make an altered copy, checks it, and puts it in the table's place.
 */
export async function handOver(
  runner: QueryRunner,
  patience: Patience,
  table: TableName,
  clauses: string,
): Promise<void> {
  const { home } = await queryRow<{ home: string }>(runner, 'SELECT DATABASE() AS home');
  const copies = copiesOf(table.database ?? home, table.name);
  const { got } = await queryRow(runner, `SELECT GET_LOCK(${copies.lock}, 0) AS got`);
  if (got !== '1') throw new BundleError('ONLINE_FAILED', `Another run is copying ${table.name}.`);
  try {
    await removeCopies(runner, patience, copies);
    // If stale statistics call the table small, the tool locks and copies it in one statement.
    await patience.run(runner, [table], () => runner.query(`ANALYZE TABLE ${quoteTable(table)}`));
    // The tool would queue for a second at a time to create its triggers.
    await patience.run(runner, [table], () => lockAll(runner, [table]).catch(unlessDenied));
    await runner.query('UNLOCK TABLES');
    await runTool(runner, copies, clauses, (note) => patience.note(note));
    patience.note('comparing the copy with the table');
    await verifyCopy(runner, copies);
    await runner.query(`ANALYZE TABLE ${quoteTable(copies.fresh)}`);
    await swap(runner, patience, copies);
  } finally {
    await removeCopies(runner, patience, copies);
    await runner.query(`DO RELEASE_LOCK(${copies.lock})`);
  }
}

async function swap(runner: QueryRunner, patience: Patience, copies: Copies): Promise<void> {
  const { table, fresh, retired } = copies;
  const [present, next, former] = [table, fresh, retired].map(quoteTable);
  const rename = (): Promise<unknown> =>
    runner.query(`RENAME TABLE ${present} TO ${former}, ${next} TO ${present}`);
  // Where the table refers to itself, its copy refers to it too.
  const children = (await childrenOf(runner, table)).filter(({ name }) => name !== fresh.name);
  const { renamesLockedTables } = await describeServer(runner);

  if (children.length > 0 && renamesLockedTables) {
    const all = [table, fresh, ...children];
    await patience.run(runner, all, () => lockAll(runner, all));
    try {
      await rename();
      return await repointChildren(runner, copies, (_child, statement) => statement());
    } finally {
      await runner.query('UNLOCK TABLES');
    }
  }

  await patience.run(runner, [table], rename);
  await removeCopies(runner, patience, copies);
  // For a moment the children pointed to the retired table, where no delete reached them.
  for (const child of children) {
    const keys = await keysOf(runner, child);
    const own = keys.filter(({ parent }) => parent.name.toLowerCase() === table.name.toLowerCase());
    await assertNoOrphans(runner, child, own);
  }
}

function lockAll(runner: QueryRunner, tables: TableName[]): Promise<unknown> {
  const list = tables.map((table) => `${quoteTable(table)} WRITE`);
  return runner.query(`LOCK TABLES ${list.join(', ')}`);
}
