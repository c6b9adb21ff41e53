import { basename, extname } from 'node:path';
import { BundleError } from '../../support/bundle-error.js';
import { suggest } from '../../support/suggest.js';
import { interrupted } from '../errors.js';
import type { Migration } from '../files/load-migrations.js';
import { timestampOf } from '../files/timestamp.js';
import { interruptionOf, pendingOf, type State } from '../history/state.js';
import type { Direction } from '../types.js';

export interface Action {
  migration: Migration;
  direction: Direction;
}

interface Version {
  name: string;
  timestamp: number;
  file?: string;
}

const RELATIVE_TARGETS = new Map([
  ['prev', 'current-1'],
  ['next', 'current+1'],
  ['current', 'current+0'],
]);

/**
 * Finds a migration, or a history entry, by its name with or without the timestamp, its timestamp
 * or its file.
 */
export function findVersion(state: State, version: string, alternatives: string[] = []): Version {
  const exact = state.byName.get(version);
  if (exact) return exact;
  const unfiled = [...state.history, ...state.progress].filter(
    ({ name }) => !state.byName.has(name),
  );
  const others = new Map(unfiled.map(({ name }) => [name, { name, timestamp: timestampOf(name) }]));
  const known: Version[] = [...state.migrations, ...others.values()];
  const matches = known.filter(({ name, timestamp, file = '' }) =>
    [
      name,
      name.slice(0, -13),
      String(timestamp),
      basename(file),
      basename(file, extname(file)),
    ].includes(basename(version) || '/'),
  );
  const [match, second] = matches;
  if (match && !second) return match;
  const names = (match ? matches : known).map(({ name }) => name);
  if (match)
    throw new BundleError(
      'MIGRATION_AMBIGUOUS',
      `"${version}" fits ${names.join(' and ')}. Give the full name.`,
    );
  throw new BundleError(
    'MIGRATION_UNKNOWN',
    `There is no migration "${version}".${suggest(version, [...alternatives, ...names])}`,
  );
}

export function actionFor(state: State, name: string, direction: Direction): Action {
  const migration = state.byName.get(name);
  if (!migration) {
    const command = `migrations:version ${name} --delete`;
    const remedy = `Restore the file, or take it out of the history with: ${command}`;
    throw new BundleError(
      'MIGRATION_FILE_MISSING',
      `${name} is in the history, but its file is missing. ${remedy}`,
    );
  }
  if (typeof migration.instance[direction] !== 'function') {
    throw new BundleError(
      'MIGRATION_INVALID',
      `${name} cannot be undone: it has no down() method.`,
    );
  }
  return { migration, direction };
}

/**
 * What takes the database to `target`.
 * Migrations are undone in the reverse of the order in which they were applied.
 */
export function planFor(state: State, target: string): Action[] {
  const pending = pendingOf(state);
  const applied = [...new Set(state.history.map(({ name }) => name))].reverse();
  const apply = (migrations: Migration[]): Action[] =>
    migrations.map((migration) => ({ migration, direction: 'up' }));
  const undo = (names: string[]): Action[] => names.map((name) => actionFor(state, name, 'down'));

  if (target === 'latest') return apply(pending);
  if (target === 'first' || target === '0') return undo(applied);
  const [, sign, digits] =
    /^current([+-])(\d+)$/.exec(RELATIVE_TARGETS.get(target) ?? target) ?? [];
  if (sign) {
    const [count, available] = [Number(digits), sign === '+' ? pending.length : applied.length];
    if (count > available && available > 0) {
      const problem = `Cannot go ${count} migrations ${sign === '+' ? 'forward' : 'back'}`;
      throw new BundleError(
        'MIGRATION_UNKNOWN',
        `${problem}: only ${available} can be ${sign === '+' ? 'applied' : 'undone'}.`,
      );
    }
    return sign === '+' ? apply(pending.slice(0, count)) : undo(applied.slice(0, count));
  }

  const goal = findVersion(state, target, ['first', 'prev', 'next', 'latest']);
  const order = new Map(state.migrations.map(({ name }, index) => [name, index]));
  const isLater = (name: string): boolean => {
    const timestamp = timestampOf(name);
    if (timestamp !== goal.timestamp) return timestamp > goal.timestamp;
    return (order.get(name) ?? 0) > (order.get(goal.name) ?? 0);
  };
  return [...undo(applied.filter(isLater)), ...apply(pending.filter(({ name }) => !isLater(name)))];
}

/** Puts the interrupted migration first. Throws when the plan cannot continue it. */
export function resumeFirst(state: State, actions: Action[]): Action[] {
  const interruption = interruptionOf(state);
  if (!interruption) return actions;
  const resumed = actions.find(
    ({ migration, direction }) =>
      migration.name === interruption.name && direction === interruption.direction,
  );
  if (!resumed || !interruption.resumable) throw interrupted(interruption);
  return [resumed, ...actions.filter((action) => action !== resumed)];
}
