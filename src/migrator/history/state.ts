import { relative } from 'node:path';
import { isEdited } from '../files/checksum.js';
import type { Migration } from '../files/load-migrations.js';
import { timestampOf } from '../files/timestamp.js';
import type { Interruption, MigrationInfo, MigrationStatus } from '../types.js';
import { createBookkeeping, hasBookkeeping } from './bookkeeping.js';
import { readHistory, recordChecksums, type HistoryEntry } from './history.js';
import { readProgress, saveSettled, settleProgress, type ProgressEntry } from './progress.js';
import type { Store } from './store.js';

/** The files, and what the database says about them. */
export interface State {
  migrations: Migration[];
  byName: Map<string, Migration>;
  /** In the order of application. */
  history: HistoryEntry[];
  /** The statements of the unfinished migration that took effect, or may have. */
  progress: ProgressEntry[];
}

/**
 * With `prepare`, which needs the lock, it also creates the tables and adopts what TypeORM applied.
 */
export async function readState(
  store: Store,
  migrations: Migration[],
  options: { prepare: boolean },
): Promise<State> {
  const byName = new Map(migrations.map((migration) => [migration.name, migration]));
  const bookkeeping = await hasBookkeeping(store);
  const history = await readHistory(store, bookkeeping);
  const stored = bookkeeping ? await readProgress(store) : [];
  const progress = await settleProgress(store, stored);
  if (options.prepare) {
    if (!bookkeeping || history.length === 0) await createBookkeeping(store, bookkeeping);
    await saveSettled(store, stored, progress);
    await adopt(store, history, byName);
  }
  return { migrations, byName, history, progress };
}

/** Takes the files of what another tool applied, as they are now, for the applied code. */
async function adopt(
  store: Store,
  history: HistoryEntry[],
  byName: Map<string, Migration>,
): Promise<void> {
  const adopted = history.flatMap((entry) => {
    const migration = byName.get(entry.name);
    return migration && !entry.checksums ? [{ entry, migration }] : [];
  });
  if (adopted.length === 0) return;
  await store.runner.query('BEGIN');
  for (const { entry, migration } of adopted) await recordChecksums(store, entry, migration);
  await store.runner.query('COMMIT');
}

export function pendingOf({ migrations, history }: State): Migration[] {
  const applied = new Set(history.map(({ name }) => name));
  return migrations.filter(({ name }) => !applied.has(name));
}

export function interruptionOf({
  progress,
  byName,
}: Pick<State, 'progress' | 'byName'>): Interruption | null {
  const [first] = progress;
  if (!first) return null;
  const resumable =
    byName.get(first.name)?.generated !== undefined &&
    progress.every(({ outcome }) => outcome === 'done');
  return {
    name: first.name,
    direction: first.direction,
    statements: progress.map(({ sql, outcome }) => ({ sql, outcome })),
    resumable,
  };
}

/** `running` says that the unfinished migration's process is still at work. */
export async function statusOf(
  state: State,
  root: string,
  running = false,
): Promise<MigrationStatus> {
  const interruption = interruptionOf(state);
  const entries = new Map(state.history.map((entry) => [entry.name, entry]));
  const newest = state.history.reduce((most, { timestamp }) => Math.max(most, timestamp), 0);
  const names = new Set([
    ...state.byName.keys(),
    ...entries.keys(),
    ...(interruption ? [interruption.name] : []),
  ]);

  const migrations: MigrationInfo[] = [];
  for (const name of names) {
    const [migration, entry] = [state.byName.get(name), entries.get(name)];
    const timestamp = migration?.timestamp ?? entry?.timestamp ?? timestampOf(name);
    const recorded = migration ? 'applied' : 'missing';
    const finished = entry ? recorded : 'pending';
    const unfinished = running ? 'running' : 'interrupted';
    migrations.push({
      name,
      timestamp,
      state: name === interruption?.name ? unfinished : finished,
      file: migration?.file && relative(root, migration.file),
      edited: migration && entry?.checksums ? await isEdited(migration, entry.checksums) : false,
      late: !entry && timestamp < newest,
      executedAt: entry?.executedAt,
      milliseconds: entry?.milliseconds,
    });
  }
  migrations.sort((a, b) => a.timestamp - b.timestamp);

  const namesWhere = (test: (info: MigrationInfo) => boolean): string[] =>
    migrations.filter(test).map(({ name }) => name);
  const applied = namesWhere(({ name }) => entries.has(name));
  const pending = namesWhere(({ name }) => !entries.has(name));
  return {
    migrations,
    current: applied.at(-1) ?? null,
    latest: state.migrations.at(-1)?.name ?? null,
    applied,
    pending,
    missing: applied.filter((name) => !state.byName.has(name)),
    edited: namesWhere(({ edited }) => edited),
    late: namesWhere(({ late }) => late),
    interrupted: running ? null : interruption,
    upToDate: pending.length === 0 && !interruption,
  };
}
