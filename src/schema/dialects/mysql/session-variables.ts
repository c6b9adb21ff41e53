import type { QueryRunner } from 'typeorm';
import { causesOf } from '../../../support/bundle-error.js';
import { queryText } from './server.js';
import { literal } from './sql.js';

/**
 * Strict, so that the server refuses what it would otherwise cut. Old zero dates do not stop a
 * table from being copied. Replacing the whole mode also turns off the settings that change how SQL
 * is read, such as ANSI_QUOTES and NO_BACKSLASH_ESCAPES.
 */
export const MYSQL_MODE = "SET SESSION sql_mode = 'STRICT_ALL_TABLES,NO_ENGINE_SUBSTITUTION'";

/** Keys are enforced, and neither a repair nor a check is refused for reading a whole table. */
export const PLAIN_SESSION =
  'foreign_key_checks = 1, unique_checks = 1, sql_safe_updates = 0, sql_big_selects = 1, ' +
  'sql_quote_show_create = 1';

/** What schema work counts on, of the variables that only some servers have. */
const EXPECTED = new Map<string, string | number>([
  // Otherwise a TIMESTAMP column gets a default that nobody asked for.
  ['explicit_defaults_for_timestamp', 'ON'],
  // A primary key that the server made up must be seen before it can be replaced.
  ['show_gipk_in_create_table_and_information_schema', 'ON'],
  // Otherwise every table seems to state its row format.
  ['show_create_table_verbosity', 'OFF'],
  // A limit that suits requests would stop a check, or on MariaDB an ALTER, halfway.
  ['max_execution_time', 0],
  ['max_statement_time', 0],
  // Otherwise the size of a table is what the server learnt up to a day ago.
  ['information_schema_stats_expiry', 0],
  ['check_constraint_checks', 'ON'],
  ['alter_algorithm', 'DEFAULT'],
]);

/**
 * Older MariaDB has `explicit_defaults_for_timestamp` only as a start-up option, and MySQL 5.7 lets
 * only SUPER set it. A plan warns where that matters.
 */
const CANNOT_SET = new Set<unknown>([1238, 1227]);

export async function prepareMysqlSession(runner: QueryRunner, lockWait: number): Promise<void> {
  await runner.query(`${MYSQL_MODE}, lock_wait_timeout = ${lockWait}, ${PLAIN_SESSION}`);
  await resetOptionalVariables(runner);
}

/** Sets only those that differ, since a few of them take a privilege to set. */
async function resetOptionalVariables(runner: QueryRunner): Promise<void> {
  const names = [...EXPECTED.keys()].map(literal).join(', ');
  const rows = await queryText<{ Variable_name: string; Value: string }>(
    runner,
    `SHOW SESSION VARIABLES WHERE Variable_name IN (${names})`,
  );
  const present = new Map(rows.map((row) => [row.Variable_name, row.Value]));
  for (const [name, expected] of EXPECTED) {
    const value = present.get(name);
    if (value === undefined || value === expected || Number(value) === expected) continue;
    const sql = typeof expected === 'number' ? expected : literal(expected);
    await runner.query(`SET SESSION ${name} = ${sql}`).catch((error: unknown) => {
      const isRefused = causesOf(error).some(({ errno }) => CANNOT_SET.has(errno));
      if (!isRefused || name !== 'explicit_defaults_for_timestamp') throw error;
    });
  }
}
