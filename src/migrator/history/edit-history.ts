import { BundleError } from '../../support/bundle-error.js';
import { interrupted } from '../errors.js';
import type { Migration } from '../files/load-migrations.js';
import { actionFor, findVersion } from '../running/plan.js';
import type { Resolution, VersionSelection } from '../types.js';
import { addToHistory, recordChecksums, removeFromHistory } from './history.js';
import { clearProgress } from './progress.js';
import { interruptionOf, pendingOf, type State } from './state.js';
import type { Store } from './store.js';

/** A change to the records alone. It runs under the lock, in a transaction. */
export type HistoryEdit<Result> = (store: Store, state: State) => Promise<Result>;

export function markApplied(selection: VersionSelection): HistoryEdit<string[]> {
  return async (store, state) => {
    const chosen = select(state, selection, pendingOf(state), 'is already in the history');
    for (const migration of chosen) await addToHistory(store, migration);
    return chosen.map(({ name }) => name);
  };
}

export function markPending(selection: VersionSelection): HistoryEdit<string[]> {
  return async (store, state) => {
    const chosen = select(state, selection, state.history, 'is not in the history');
    for (const entry of chosen) await removeFromHistory(store, entry);
    return chosen.map(({ name }) => name);
  };
}

export function resolveInterruption(
  version: string | undefined,
  resolution: Resolution,
): HistoryEdit<string> {
  return async (store, state) => {
    const stopped = interruptionOf(state)?.name;
    const name = version === undefined ? stopped : findVersion(state, version).name;
    if (name === undefined || name !== stopped) {
      const remedy = stopped
        ? `${stopped} is.`
        : 'To change the history alone, use migrations:version.';
      throw new BundleError(
        'MIGRATION_NOT_INTERRUPTED',
        `${name ? `${name} is not` : 'No migration is'} interrupted. ${remedy}`,
      );
    }
    const entries = state.history.filter((entry) => entry.name === name);
    if (resolution === 'rolled-back')
      for (const entry of entries) await removeFromHistory(store, entry);
    else if (entries.length === 0) await addToHistory(store, fileOf(state, name));
    await clearProgress(store);
    return name;
  };
}

export function acceptEdit(version: string): HistoryEdit<string> {
  return async (store, state) => {
    const { name } = findVersion(state, version);
    const entries = state.history.filter((entry) => entry.name === name);
    if (entries.length === 0)
      throw new BundleError(
        'MIGRATION_NOT_APPLIED',
        `${name} is not applied, so it may be edited freely.`,
      );
    for (const entry of entries) await recordChecksums(store, entry, fileOf(state, name));
    return name;
  };
}

export const rollUp: HistoryEdit<string> = async (store, state) => {
  refuseInterrupted(state);
  const [only, ...others] = state.migrations;
  if (!only || others.length > 0) {
    const count = state.migrations.length;
    const problem = `A rollup needs exactly one migration, and there are ${count}.`;
    throw new BundleError(
      'MIGRATION_ROLLUP_REFUSED',
      `${problem} Delete the old files, then run migrations:dump-schema.`,
    );
  }
  for (const entry of state.history) await removeFromHistory(store, entry);
  await addToHistory(store, only);
  return only.name;
};

function fileOf(state: State, name: string): Migration {
  return actionFor(state, name, 'up').migration;
}

function refuseInterrupted(state: State): void {
  const interruption = interruptionOf(state);
  if (interruption) throw interrupted(interruption);
}

function select<T extends { name: string; timestamp: number }>(
  state: State,
  selection: VersionSelection,
  eligible: T[],
  otherwise: string,
): T[] {
  refuseInterrupted(state);
  if (typeof selection === 'string') {
    const { name } = findVersion(state, selection);
    const chosen = eligible.filter((candidate) => candidate.name === name);
    if (chosen.length === 0)
      throw new BundleError('MIGRATION_ALREADY_MARKED', `${name} ${otherwise}.`);
    return chosen;
  }
  const from =
    selection.from === undefined ? -Infinity : findVersion(state, selection.from).timestamp;
  const to = selection.to === undefined ? Infinity : findVersion(state, selection.to).timestamp;
  if (from > to)
    throw new BundleError(
      'ARGUMENT_INVALID',
      `The range is empty: ${selection.from} comes after ${selection.to}.`,
    );
  return eligible.filter(({ timestamp }) => timestamp >= from && timestamp <= to);
}
