import type { Container } from '../container/container.js';
import { assertOptions } from '../support/assert-options.js';
import { BundleError } from '../support/bundle-error.js';
import { hasMethod, kindOf } from '../support/value-kind.js';
import { loadMigrations } from './files/load-migrations.js';
import type { DiffResult } from './generating/diff.js';
import {
  acceptEdit,
  markApplied,
  markPending,
  resolveInterruption,
  rollUp,
  type HistoryEdit,
} from './history/edit-history.js';
import { readState, statusOf } from './history/state.js';
import { CHECK, DIFF, EXECUTE, MIGRATE, RANGE, ROLLBACK } from './option-kinds.js';
import { actionFor, findVersion, planFor } from './running/plan.js';
import { runMigrations, type Planner } from './running/run.js';
import { commit, withSession, type Project } from './session.js';
import { readMigratorSettings } from './settings.js';
import type {
  CheckOptions,
  DiffOptions,
  DumpOptions,
  ExecuteOptions,
  GenerateOptions,
  MigrateOptions,
  MigrationCheck,
  MigrationRun,
  MigrationStatus,
  Resolution,
  RollbackOptions,
  VersionSelection,
  WrittenMigration,
} from './types.js';

/**
 * Each call opens a connection of its own to the primary and closes it again, so there is nothing
 * to dispose of.
 */
export interface Migrator {
  /** Takes no lock and writes nothing. */
  status(): Promise<MigrationStatus>;
  /** Applies what is pending, or goes up or down to a target. */
  migrate(target?: string | MigrateOptions): Promise<MigrationRun>;
  /** Rehearses what `migrate` would run, and judges it against the rows. It changes nothing. */
  check(options?: CheckOptions): Promise<MigrationCheck>;
  /** Undoes the last applied migration. */
  rollback(options?: RollbackOptions): Promise<MigrationRun>;
  /** Runs the given migrations whatever the history says, and records the result. */
  execute(versions: string[], options?: ExecuteOptions): Promise<MigrationRun>;
  /** Writes the migration that takes the database to what the entities describe. */
  diff(name?: string | DiffOptions): Promise<DiffResult>;
  /** Writes an empty migration. */
  generate(name?: string | GenerateOptions): Promise<WrittenMigration>;
  /** Writes a first migration that creates the database's present schema. */
  dumpSchema(options?: DumpOptions): Promise<WrittenMigration>;
  /** Replaces the history by the only migration there is, without running it. */
  rollup(): Promise<string>;
  /** Adds to the history without running anything. */
  markApplied(versions: VersionSelection): Promise<string[]>;
  /** Removes from the history without running anything. */
  markPending(versions: VersionSelection): Promise<string[]>;
  /**
   * Records where the database stands after you have finished or undone the interrupted migration
   * by hand.
   */
  resolve(version: string | undefined, resolution: Resolution): Promise<string>;
  /** Takes an edited migration's present code for the applied one. */
  acceptEdit(version: string): Promise<string>;
  /** Creates the history and bookkeeping tables, and records checksums for what TypeORM applied. */
  syncMetadata(): Promise<void>;
}

/** The migrator for `doctrine.migrations.<key>`. */
export async function createMigrator(container: Container, key = 'orm_default'): Promise<Migrator> {
  if (!hasMethod(container, 'get'))
    throw new BundleError(
      'ARGUMENT_INVALID',
      `createMigrator() needs the container, from await loadContainer(), not ${kindOf(container)}.`,
    );
  const settings = await readMigratorSettings(container, key);
  const project: Project = { container, settings };

  async function status(): Promise<MigrationStatus> {
    const migrations = await loadMigrations(settings);
    return withSession(project, { locked: false }, async ({ store, lock }) => {
      const state = await readState(store, migrations, { prepare: false });
      return statusOf(state, settings.root, state.progress.length > 0 && (await lock.isHeld()));
    });
  }

  async function migrate(options: MigrateOptions): Promise<MigrationRun> {
    const migrations = await loadMigrations(settings);
    if (migrations.length === 0 && !options.allowNoMigration) {
      const paths = JSON.stringify(settings.paths);
      const problem = `No migrations were found in ${paths} under ${settings.root}.`;
      const remedy =
        `Check ${settings.section}.paths, write one with migrations:diff, ` +
        `or pass --allow-no-migration.`;
      throw new BundleError('NO_MIGRATIONS', `${problem} ${remedy}`);
    }
    return runMigrations(
      project,
      migrations,
      (state) => planFor(state, options.to ?? 'latest'),
      options,
    );
  }

  async function edit<Result>(change: HistoryEdit<Result>): Promise<Result> {
    const migrations = await loadMigrations(settings);
    return withSession(project, { locked: true }, async (session) => {
      const state = await readState(session.store, migrations, { prepare: true });
      await session.runner.startTransaction();
      const result = await change(session.store, state);
      await commit(session);
      return result;
    });
  }

  const named = <Options>(options: string | Options): Options | { name: string } =>
    typeof options === 'string' ? { name: options } : options;

  return {
    status,
    async migrate(target = {}) {
      if (typeof target === 'string') return migrate({ to: target });
      assertOptions('migrate', target, MIGRATE);
      return migrate(target);
    },
    async check(options = {}) {
      assertOptions('check', options, CHECK);
      const { checkMigrations } = await import('./checking/check.js');
      return checkMigrations(project, await loadMigrations(settings), options);
    },
    async rollback(request = {}) {
      assertOptions('rollback', request, ROLLBACK);
      const { steps = 1, ...options } = request;
      if (!Number.isSafeInteger(steps) || steps < 1)
        throw new BundleError('ARGUMENT_INVALID', `steps must be 1 or more, not ${steps}.`);
      return migrate({ ...options, to: `current-${steps}`, allowNoMigration: true });
    },
    async execute(versions, options = {}) {
      assertOptions('execute', options, EXECUTE);
      return runMigrations(
        project,
        await loadMigrations(settings),
        executing(versions, options),
        options,
      );
    },
    async diff(options = {}) {
      assertOptions('diff', named(options), DIFF);
      const { writeDiff } = await import('./generating/diff.js');
      return writeDiff(project, await status(), named(options));
    },
    generate: async (options = {}) =>
      (await import('./generating/blank.js')).writeBlank(settings, named(options)),
    dumpSchema: async (options = {}) =>
      (await import('./generating/dump-schema.js')).writeDump(project, options),
    rollup: () => edit(rollUp),
    markApplied: async (versions) => edit(markApplied(selection('markApplied', versions))),
    markPending: async (versions) => edit(markPending(selection('markPending', versions))),
    async resolve(version, resolution) {
      if (resolution === 'applied' || resolution === 'rolled-back')
        return edit(resolveInterruption(version, resolution));
      throw new BundleError(
        'ARGUMENT_INVALID',
        `The resolution must be "applied" or "rolled-back", not "${String(resolution)}".`,
      );
    },
    acceptEdit: (version) => edit(acceptEdit(version)),
    syncMetadata: () => edit(async () => undefined),
  };
}

/** A range without ends is the whole history, so nothing else may pass for one. */
function selection(caller: string, versions: VersionSelection): VersionSelection {
  if (typeof versions !== 'string') assertOptions(caller, versions, RANGE);
  return versions;
}

function executing(versions: string[], { direction = 'up' }: ExecuteOptions): Planner {
  if (direction !== 'up' && direction !== 'down') {
    throw new BundleError(
      'ARGUMENT_INVALID',
      `The direction must be "up" or "down", not "${String(direction)}".`,
    );
  }
  return (state, warn) => {
    const names = new Set(versions.map((version) => findVersion(state, version).name));
    return [...names].map((name) => {
      const applied = state.history.some((entry) => entry.name === name);
      const standing = applied ? 'already applied' : 'not applied';
      if (applied === (direction === 'up'))
        warn(`${name} is ${standing}, and runs ${direction} all the same.`);
      return actionFor(state, name, direction);
    });
  };
}
