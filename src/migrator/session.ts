import type { DataSource, EntityManager, QueryRunner } from 'typeorm';
import type { Container } from '../container/container.js';
import { holdConnection } from '../orm/connections/hold-connection.js';
import { lendToOwnDataSource } from '../orm/data-source-options/own-data-source.js';
import { managerFor } from '../orm/services/entity-manager-factory.js';
import { openConnection, targetOf } from '../orm/manager/open-connection.js';
import { loadSettings } from '../orm/settings/load-settings.js';
import type { Target } from '../orm/target/target.js';
import { isMysqlFamily, platformOf, type Platform } from '../orm/sql/platform.js';
import { prepareSchemaSession } from '../schema/apply/session.js';
import { Store } from './history/store.js';
import { createLock } from './locks/create-lock.js';
import { acquire, type MigrationLock } from './locks/lock.js';
import { Engines } from './running/engines.js';
import { bypass } from './running/intercept.js';
import type { MigratorSettings } from './settings.js';
import type { RunOptions } from './types.js';

/** A server's defaults must not hide rows of the history, or refuse the bookkeeping. */
const PLAIN_SESSION = `SET SESSION sql_safe_updates = 0, sql_select_limit = 18446744073709551615,
  sql_big_selects = 1, sql_quote_show_create = 1, completion_type = 'NO_CHAIN'`;

export interface Project {
  container: Container;
  settings: MigratorSettings;
}

/**
 * One connection to the primary, which holds the lock, runs the migrations and keeps their records.
 */
export interface Session {
  settings: MigratorSettings;
  target: Target;
  platform: Platform;
  /** What migrations are given. */
  runner: QueryRunner;
  store: Store;
  lock: MigrationLock;
  engines: Engines;
  /**
   * MySQL: what to set before a migration.
   * Hand-written SQL expects the application's mode, where an id of 0 means "the next".
   */
  modes?: { generated: string; handWritten: string; needNoTransaction: boolean };
}

export interface SessionOptions extends Pick<RunOptions, 'lockTimeout' | 'onEvent'> {
  locked: boolean;
  /** Whether to load the entities, which only a running migration can need. */
  entities?: boolean;
}

export async function withSession<T>(
  project: Project,
  options: SessionOptions,
  work: (session: Session) => Promise<T>,
): Promise<T> {
  const { container, settings } = project;
  const connect = (entities = false): Promise<DataSource> =>
    openConnection(container, settings.managerKey, { entities });
  const own = await connect(options.entities);
  const undo: (() => Promise<unknown>)[] = [() => own.destroy()];
  try {
    // A second connection to an in-memory database would find another, empty one.
    const dataSource =
      own.options.database === ':memory:' ? (await managerOf(project)).dataSource : own;
    if (options.entities) {
      const giveBack = await lendToOwnDataSource(container, settings.managerKey, dataSource);
      undo.push(async () => giveBack());
    }
    const runner = dataSource.createQueryRunner('master');
    undo.push(() => runner.release());
    await holdConnection(runner);
    const modes = await prepare(runner, settings);
    const store = Store.open(bypass(runner), settings.tableName);
    const lock = await createLock(store, connect);
    if (options.locked) {
      const seconds = options.lockTimeout ?? settings.lockTimeout;
      undo.push(() => lock.release());
      await acquire(lock, seconds, () => options.onEvent?.({ type: 'waiting', seconds }));
    }
    return await work({
      settings,
      target: targetOf(await loadSettings(container), settings.managerKey, container.root),
      platform: platformOf(dataSource),
      runner,
      store,
      lock,
      engines: new Engines(store),
      modes,
    });
  } finally {
    // These fail only with the connection, whose end frees the lock, and must not hide the work's
    // own outcome.
    for (const step of undo.reverse()) await step().catch(() => undefined);
  }
}

async function prepare(runner: QueryRunner, settings: MigratorSettings): Promise<Session['modes']> {
  const read = async (): Promise<Record<string, unknown>> => {
    const [row] = await runner.query(
      'SELECT @@sql_mode AS mode, @@explicit_defaults_for_timestamp AS timestamps',
    );
    return row;
  };
  const before = isMysqlFamily(platformOf(runner.dataSource)) ? await read() : undefined;
  await prepareSchemaSession(runner, { lockTimeout: settings.metadataLockTimeout });
  if (!before) return undefined;
  await runner.query(PLAIN_SESSION);
  const after = await read();
  // Older servers refuse to set this variable, even to the value it has, and MySQL 5.7 does so
  // within a transaction.
  const differs = before.timestamps !== after.timestamps;
  const timestamps = (value: unknown): string =>
    differs ? `, explicit_defaults_for_timestamp = ${value}` : '';
  return {
    needNoTransaction: differs,
    generated: `SET SESSION sql_mode = '${after.mode}'${timestamps(after.timestamps)}`,
    handWritten: `SET SESSION sql_mode = '${before.mode}'${timestamps(before.timestamps)}`,
  };
}

export async function commit({ runner, lock }: Session): Promise<void> {
  await lock.confirm?.(runner);
  while (runner.isTransactionActive) await runner.commitTransaction();
  await runner.afterMigration();
}

export function managerOf({ container, settings }: Project): Promise<EntityManager> {
  return managerFor(container, settings.managerKey);
}
