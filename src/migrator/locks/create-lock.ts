import type { DataSource } from 'typeorm';
import { platformOf, traitsOf } from '../../orm/sql/platform.js';
import { digest } from '../files/checksum.js';
import type { Store } from '../history/store.js';
import type { MigrationLock } from './lock.js';

/** `connect` opens another connection to the same database. */
export async function createLock(
  store: Store,
  connect: () => Promise<DataSource>,
): Promise<MigrationLock> {
  const platform = platformOf(store.runner.dataSource);
  if (platform === 'postgres') return advisoryLock(store);
  if (platform === 'sqlite') return (await import('./sqlite-lock.js')).sqliteLock(store.runner);

  const { isGalera, isInGroup } = traitsOf(store.runner.dataSource);
  if (!isGalera && !isInGroup) return namedLock(store);
  // Every statement first waits for what other nodes have committed, so that the history is never
  // read stale.
  const setting = isGalera ? 'wsrep_sync_wait = 15' : "group_replication_consistency = 'BEFORE'";
  await store.query(`SET SESSION ${setting}`);
  const { ClusterLease } = await import('./cluster-lease.js');
  return new ClusterLease(store, connect);
}

/**
 * Lives in the migration's connection, so it is held until a killed run's last statement has ended
 * on the server.
 */
function namedLock(store: Store): MigrationLock {
  // Names are server-wide and at most 64 characters long.
  const name = `typeorm-bundle:${digest(store.table().toLowerCase()).slice(0, 40)}`;
  const ask = async (call: string): Promise<boolean> =>
    Number((await store.query(`SELECT ${call} AS answer`, [name]))[0]?.answer) === 1;
  return {
    tryAcquire: () => ask('GET_LOCK(?, 0)'),
    isHeld: async () => !(await ask('IS_FREE_LOCK(?)')),
    release: async () => void (await ask('RELEASE_LOCK(?)')),
  };
}

/**
 * Polled, since a session that waits for it inside a statement would deadlock with CREATE INDEX
 * CONCURRENTLY.
 */
function advisoryLock(store: Store): MigrationLock {
  const key = Number.parseInt(digest(store.table()).slice(0, 7), 16);
  const ask = async (call: string): Promise<boolean> =>
    Boolean((await store.query(`SELECT ${call} AS answer`, [key]))[0]?.answer);
  const thisDatabase = 'SELECT oid FROM pg_database WHERE datname = current_database()';
  return {
    tryAcquire: () => ask('pg_try_advisory_lock(?)'),
    isHeld: () =>
      ask(
        `EXISTS (SELECT FROM pg_locks WHERE locktype = 'advisory'
         AND objid = ? AND database = (${thisDatabase}))`,
      ),
    release: async () => void (await ask('pg_advisory_unlock(?)')),
  };
}
