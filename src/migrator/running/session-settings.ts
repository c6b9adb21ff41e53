import type { QueryRunner } from 'typeorm';
import { isMysqlFamily, type Platform } from '../../orm/sql/platform.js';
import type { Migration } from '../files/load-migrations.js';
import { commit, type Session } from '../session.js';

/**
 * Sets MySQL's mode for `migration`.
 * `previous` ran just before it, perhaps in a transaction that is still open.
 */
export async function enterMode(
  session: Session,
  migration: Migration,
  previous: Migration | undefined,
): Promise<void> {
  const { runner, modes } = session;
  if (!modes) return;
  if (runner.isTransactionActive && modes.needNoTransaction) {
    if (Boolean(migration.generated) === Boolean(previous?.generated)) return;
    // One of the two is generated, and its schema changes end the transaction in any case.
    await commit(session);
  }
  await runner.query(migration.generated ? modes.generated : modes.handWritten);
}

/**
 * Bounds the waits for tables and rows.
 * A second connection of a migration may be waiting for its first, which would never end.
 */
export async function limitLockWaits(
  { platform, settings }: Session,
  runner: QueryRunner,
): Promise<void> {
  const seconds = settings.metadataLockTimeout;
  if (platform === 'postgres') await runner.query(`SET lock_timeout = '${seconds}s'`);
  if (isMysqlFamily(platform))
    await runner.query(
      `SET SESSION lock_wait_timeout = ${seconds}, innodb_lock_wait_timeout = ${seconds}`,
    );
}

/** The statement after which the server refuses, or again accepts, a session's writes. */
export function readOnly(platform: Platform, on: boolean): string {
  if (platform === 'sqlite') return `PRAGMA query_only = ${on ? 'ON' : 'OFF'}`;
  const scope = isMysqlFamily(platform) ? 'SESSION' : 'SESSION CHARACTERISTICS AS';
  return `SET ${scope} TRANSACTION READ ${on ? 'ONLY' : 'WRITE'}`;
}
