import type { QueryRunner } from 'typeorm';
import { holdConnection } from '../../orm/connections/hold-connection.js';
import { isMysqlFamily, platformOf, type Platform } from '../../orm/sql/platform.js';
import { BundleError } from '../../support/bundle-error.js';
import {
  MYSQL_MODE,
  PLAIN_SESSION,
  prepareMysqlSession,
} from '../dialects/mysql/session-variables.js';

export const DEFAULT_LOCK_TIMEOUT = 30;

/**
 * As in `prepareSchemaSession`, for the servers that can set it. MariaDB skips the first comment,
 * and MySQL the second.
 */
const PLAIN_TIMESTAMPS =
  '/*!50700 , explicit_defaults_for_timestamp = 1 */ ' +
  '/*M!100609 , explicit_defaults_for_timestamp = 1 */';

/** What to run before and after a plan's statements when they are handed to another client. */
export function scriptFrame(platform: Platform): { before: string[]; after: string[] } {
  if (isMysqlFamily(platform))
    return {
      before: [
        'SET NAMES utf8mb4',
        `${MYSQL_MODE}, time_zone = '+00:00' ${PLAIN_TIMESTAMPS}`,
        `SET SESSION ${PLAIN_SESSION}`,
      ],
      after: [],
    };
  if (platform === 'postgres')
    return { before: ['BEGIN', "SET LOCAL TIME ZONE 'UTC'"], after: ['COMMIT'] };
  return {
    before: ['PRAGMA foreign_keys = OFF', 'BEGIN'],
    after: ['COMMIT', 'PRAGMA foreign_keys = ON'],
  };
}

/**
 * Readies a connection for checks and schema statements. It is closed on release, so the settings
 * go no further.
 */
export async function prepareSchemaSession(
  runner: QueryRunner,
  options: { lockTimeout?: number } = {},
): Promise<void> {
  const platform = platformOf(runner.dataSource);
  if (platform === 'sqlite') return;
  await holdConnection(runner);
  const seconds = Math.max(1, Math.ceil(options.lockTimeout ?? DEFAULT_LOCK_TIMEOUT));
  if (platform === 'postgres') {
    const settings = [
      `SET lock_timeout = '${seconds}s'`,
      'SET standard_conforming_strings = on',
      'SET extra_float_digits = 3',
    ];
    await runner.query(settings.join('; '));
    return;
  }
  await prepareMysqlSession(runner, seconds);
}

/** Runs `work` in a transaction where the server can undo schema changes, which MySQL cannot. */
export async function withSchemaTransaction<T>(
  runner: QueryRunner,
  work: () => Promise<T>,
): Promise<T> {
  const platform = platformOf(runner.dataSource);
  if (isMysqlFamily(platform)) return work();
  if (platform === 'postgres') return inTransaction(runner, work);

  // Dropping the old copy of a rebuilt table would otherwise cascade into its children.
  const [{ foreign_keys: enforced }] = await runner.query('PRAGMA foreign_keys');
  await runner.query('PRAGMA foreign_keys = OFF');
  try {
    return await inTransaction(runner, work);
  } finally {
    if (Number(enforced)) await runner.query('PRAGMA foreign_keys = ON');
  }
}

async function inTransaction<T>(runner: QueryRunner, work: () => Promise<T>): Promise<T> {
  if (runner.isTransactionActive) throw insideTransaction();
  await runner.startTransaction();
  try {
    const result = await work();
    await runner.commitTransaction();
    return result;
  } catch (error) {
    await runner.rollbackTransaction().catch(() => undefined);
    throw error;
  }
}

export function insideTransaction(): BundleError {
  return new BundleError(
    'SCHEMA_IN_TRANSACTION',
    'Schema work needs a connection of its own and would wait for the locks ' +
      'of the open transaction. Call it outside the transaction.',
  );
}
