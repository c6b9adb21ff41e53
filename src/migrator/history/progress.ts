import { fingerprintTable } from '../../schema/read/fingerprint.js';
import { digest } from '../files/checksum.js';
import type { Direction, StatementProgress } from '../types.js';
import type { Store } from './store.js';

/** A statement of an unfinished migration. Only one migration is ever unfinished. */
export interface ProgressEntry extends StatementProgress {
  ordinal: number;
  name: string;
  direction: Direction;
  checksum: string;
  /** The table that the statement changes, and the hash of its definition before. */
  target?: { table: string; before: string };
}

export async function definitionHash(store: Store, table: string): Promise<string> {
  return digest(await fingerprintTable(store.runner, table));
}

export async function readProgress(store: Store): Promise<ProgressEntry[]> {
  const rows = await store.query(`SELECT * FROM ${store.table('progress')} ORDER BY ordinal`);
  return rows.map((row) => ({
    ordinal: Number(row.ordinal),
    name: String(row.name),
    direction: row.direction as Direction,
    outcome: row.outcome as ProgressEntry['outcome'],
    sql: String(row.excerpt),
    checksum: String(row.checksum),
    target:
      row.target === null
        ? undefined
        : { table: String(row.target), before: String(row.target_before) },
  }));
}

/**
 * Tells from the schema whether the statement during which a run died took effect, and leaves it
 * out if not.
 */
export async function settleProgress(
  store: Store,
  entries: ProgressEntry[],
): Promise<ProgressEntry[]> {
  const settled: ProgressEntry[] = [];
  for (const entry of entries) {
    if (entry.outcome === 'done' || !entry.target) settled.push(entry);
    else if ((await definitionHash(store, entry.target.table)) !== entry.target.before)
      settled.push({ ...entry, outcome: 'done' });
  }
  return settled;
}

export function addProgress(store: Store, entries: ProgressEntry[]): Promise<void> {
  const rows = entries.map(({ sql, target, ...plain }) => ({
    ordinal: plain.ordinal,
    name: plain.name,
    direction: plain.direction,
    outcome: plain.outcome,
    excerpt: sql,
    checksum: plain.checksum,
    target: target?.table ?? null,
    target_before: target?.before ?? null,
  }));
  return store.insert('progress', rows);
}

export async function markDone(store: Store, entry: ProgressEntry): Promise<void> {
  await store.query(`UPDATE ${store.table('progress')} SET outcome = 'done' WHERE ordinal = ?`, [
    entry.ordinal,
  ]);
}

export async function forgetEntry(store: Store, entry: ProgressEntry): Promise<void> {
  await store.query(`DELETE FROM ${store.table('progress')} WHERE ordinal = ?`, [entry.ordinal]);
}

export async function clearProgress(store: Store): Promise<void> {
  await store.query(`DELETE FROM ${store.table('progress')}`);
}

/** Stores what `settleProgress` found, before anything else can change the table in question. */
export async function saveSettled(
  store: Store,
  stored: ProgressEntry[],
  settled: ProgressEntry[],
): Promise<void> {
  for (const entry of stored.filter(({ outcome, target }) => outcome === 'unknown' && target)) {
    const tookEffect = settled.some(({ ordinal }) => ordinal === entry.ordinal);
    await (tookEffect ? markDone(store, entry) : forgetEntry(store, entry));
  }
}
