import { BundleError } from '../../support/bundle-error.js';
import { createHistoryTable } from './history.js';
import type { Store } from './store.js';

const FORMAT = 1;

/** Whether the bookkeeping tables exist. Throws if a later release has changed their format. */
export async function hasBookkeeping(store: Store): Promise<boolean> {
  if (!(await store.has('format'))) return false;
  const [row] = await store.query(`SELECT MAX(version) AS version FROM ${store.table('format')}`);
  const version = Number(row?.version ?? 0);
  if (version > FORMAT) {
    const problem =
      `The tables ${store.historyName}_bundle_* have format ${version}, ` +
      `and this release reads format ${FORMAT}.`;
    throw new BundleError('MIGRATION_FORMAT_TOO_NEW', `${problem} Upgrade typeorm-bundle.`);
  }
  return version === FORMAT && (await store.has('applied')) && (await store.has('progress'));
}

/**
 * Creates what is missing.
 * The version is written last, so that an interrupted attempt is simply repeated.
 */
export async function createBookkeeping(store: Store, exists: boolean): Promise<void> {
  if (!(await store.has())) await createHistoryTable(store.runner, store.historyName);
  if (exists) return;
  await store.create(
    'applied',
    `history_id BIGINT NOT NULL PRIMARY KEY, name VARCHAR(255) NOT NULL,
     text_checksum CHAR(64) NOT NULL, code_checksum CHAR(64) NOT NULL,
     executed_at VARCHAR(24), milliseconds BIGINT`,
  );
  await store.create(
    'progress',
    `ordinal BIGINT NOT NULL PRIMARY KEY, name VARCHAR(255) NOT NULL, direction VARCHAR(4) NOT NULL,
     outcome VARCHAR(7) NOT NULL, excerpt TEXT NOT NULL, checksum CHAR(64) NOT NULL,
     target VARCHAR(255), target_before CHAR(64)`,
  );
  await store.create('format', 'version INTEGER NOT NULL PRIMARY KEY');
  await store.query(`DELETE FROM ${store.table('format')}`);
  await store.insert('format', [{ version: FORMAT }]);
}
