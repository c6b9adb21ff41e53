import type { QueryRunner } from 'typeorm';
import { BundleError, messageOf } from '../../support/bundle-error.js';
import { Table } from '../../typeorm-internals/typeorm.cjs';
import { checksumsOf, type Checksums } from '../files/checksum.js';
import type { Migration } from '../files/load-migrations.js';
import type { Row, Store } from './store.js';

export interface HistoryEntry {
  id: number;
  name: string;
  timestamp: number;
  /** Absent until the bundle has seen the migration's file. */
  checksums?: Checksums;
  executedAt?: string;
  milliseconds?: number;
}

/** TypeORM's own table, in the order of application, with what the bundle knows besides. */
export async function readHistory(store: Store, hasBookkeeping: boolean): Promise<HistoryEntry[]> {
  if (!(await store.has())) return [];
  const rows = await store
    .query(`SELECT id, ${store.quote('timestamp')}, name FROM ${store.table()} ORDER BY id`)
    .catch((cause) => {
      const remedy =
        'If it belongs to another tool, set table_name in doctrine.migrations to a free name.';
      const problem = `Cannot read "${store.historyName}" as TypeORM's history table`;
      throw new BundleError(
        'MIGRATION_HISTORY_UNREADABLE',
        `${problem}: ${messageOf(cause)}. ${remedy}`,
        { cause },
      );
    });
  // Matched by id as well, since TypeORM's CLI may have reverted a migration and applied another
  // version of it.
  const details = hasBookkeeping
    ? await store.query(`SELECT * FROM ${store.table('applied')}`)
    : [];
  const detailsOf = new Map(details.map((row) => [`${row.history_id} ${row.name}`, row]));
  return rows.map(({ id, name, timestamp }) => ({
    id: Number(id),
    name: String(name),
    timestamp: Number(timestamp),
    ...describe(detailsOf.get(`${id} ${name}`)),
  }));
}

function describe(row: Row | undefined): Partial<HistoryEntry> {
  if (!row) return {};
  const checksums = { text: String(row.text_checksum), code: String(row.code_checksum) };
  if (row.executed_at === null) return { checksums };
  return { checksums, executedAt: String(row.executed_at), milliseconds: Number(row.milliseconds) };
}

/** The same table that TypeORM would create. */
export async function createHistoryTable(runner: QueryRunner, name: string): Promise<void> {
  const { driver } = runner.dataSource;
  const { migrationId, migrationTimestamp, migrationName } = driver.mappedDataTypes;
  const columns = [
    {
      name: 'id',
      type: driver.normalizeType({ type: migrationId }),
      isPrimary: true,
      isGenerated: true,
      generationStrategy: 'increment' as const,
    },
    { name: 'timestamp', type: driver.normalizeType({ type: migrationTimestamp }) },
    { name: 'name', type: driver.normalizeType({ type: migrationName }) },
  ];
  await runner.createTable(new Table({ name, schema: driver.schema, columns }));
}

/**
 * Adds a migration to the history.
 * Without `milliseconds` it is marked as applied without having run.
 */
export async function addToHistory(
  store: Store,
  migration: Migration,
  milliseconds?: number,
): Promise<void> {
  const { name, timestamp } = migration;
  await store.insert(undefined, [{ timestamp, name }]);
  const [last] = await store.query(`SELECT MAX(id) AS id FROM ${store.table()}`);
  const executedAt = milliseconds === undefined ? undefined : new Date().toISOString();
  await recordChecksums(
    store,
    { id: Number(last?.id), name, timestamp, executedAt, milliseconds },
    migration,
  );
}

export async function removeFromHistory(store: Store, entry: HistoryEntry): Promise<void> {
  await store.query(`DELETE FROM ${store.table()} WHERE id = ?`, [entry.id]);
  await store.query(`DELETE FROM ${store.table('applied')} WHERE history_id = ?`, [entry.id]);
}

/** Takes the migration's code as it is now for the code that was applied. */
export async function recordChecksums(
  store: Store,
  entry: HistoryEntry,
  migration: Migration,
): Promise<void> {
  const { text, code } = await checksumsOf(migration);
  await store.query(`DELETE FROM ${store.table('applied')} WHERE history_id = ?`, [entry.id]);
  await store.insert('applied', [
    {
      history_id: entry.id,
      name: entry.name,
      text_checksum: text,
      code_checksum: code,
      executed_at: entry.executedAt ?? null,
      milliseconds: entry.milliseconds ?? null,
    },
  ]);
}
