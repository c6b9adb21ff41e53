import type { QueryRunner } from 'typeorm';
import { platformOf } from '../../orm/sql/platform.js';
import type { Impact } from '../model/plan.js';
import { Cursor } from '../statements/cursor.js';
import { unlessDenied } from '../statements/server-errors.js';
import { tokenize } from '../statements/tokens.js';

export type Size = Pick<Impact, 'rows' | 'bytes'>;

export const EMPTY: Size = { rows: 0, bytes: 0 };

/** Below this the rows are counted, since the estimate for a small table is often 0. */
const COUNTED_ROWS = 1000;

const MYSQL = `SELECT TABLE_ROWS AS estimate, DATA_LENGTH + INDEX_LENGTH AS bytes
  FROM information_schema.TABLES WHERE TABLE_SCHEMA = COALESCE(?, DATABASE()) AND TABLE_NAME = ?`;
const POSTGRES = `SELECT reltuples AS estimate, pg_total_relation_size(oid) AS bytes
  FROM pg_class WHERE oid = to_regclass($1)`;
const SQLITE = `SELECT SUM(ncell * (pagetype = 'leaf')) AS estimate, SUM(pgsize) AS bytes
  FROM dbstat WHERE name = ?`;

/** The server's estimate for an existing table, given its name as SQL. */
export async function sizeOf(runner: QueryRunner, table: string): Promise<Size> {
  const [statistics] = await readStatistics(runner, table);
  const [estimate, bytes] = [Number(statistics?.estimate ?? 0), Number(statistics?.bytes ?? 0)];
  if (!statistics || estimate >= COUNTED_ROWS) return { rows: estimate, bytes };
  const counted: { total: unknown }[] | undefined = await runner
    .query(`SELECT COUNT(*) AS total FROM (SELECT 1 FROM ${table} LIMIT ${COUNTED_ROWS}) AS few`)
    .catch(unlessDenied);
  return { rows: Number(counted?.[0]?.total ?? estimate), bytes };
}

async function readStatistics(
  runner: QueryRunner,
  table: string,
): Promise<{ estimate: unknown; bytes: unknown }[]> {
  const platform = platformOf(runner.dataSource);
  if (platform === 'postgres') return runner.query(POSTGRES, [table]);
  const tokens = tokenize(table, { version: 0, isMariaDb: false, ansiQuotes: true });
  const { database = null, name = '' } = new Cursor(tokens).takeTable() ?? {};
  if (platform === 'sqlite') return runner.query(SQLITE, [name]);
  return runner.query(MYSQL, [database, name]);
}
