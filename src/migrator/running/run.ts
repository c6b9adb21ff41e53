import { BundleError } from '../../support/bundle-error.js';
import { declined } from '../errors.js';
import type { Migration } from '../files/load-migrations.js';
import { readState, statusOf, type State } from '../history/state.js';
import { withSession, type Project, type Session } from '../session.js';
import type { MigrationOutcome, MigrationRun, PlannedMigration, RunOptions } from '../types.js';
import { acrossFailovers } from './failover.js';
import { refuseUnsuitable } from './generated.js';
import { needsRehearsal } from './safeguards.js';
import { resumeFirst, type Action } from './plan.js';
import type { Run, Warn } from './run-context.js';

export type Planner = (state: State, warn: Warn) => Action[];

/**
 * Plans under the lock without the entities, since most runs find nothing to do. Otherwise it asks
 * for consent, connects with the entities and plans again, because another run may have come in
 * between.
 */
export async function runMigrations(
  project: Project,
  migrations: Migration[],
  planner: Planner,
  options: RunOptions,
): Promise<MigrationRun> {
  const dryRun = options.dryRun ?? false;
  const warnings = new Set<string>();
  const warn: Warn = (message) => {
    if (!warnings.has(message)) options.onEvent?.({ type: 'warning', message });
    warnings.add(message);
  };
  const locking = { ...options, locked: !dryRun };

  async function plan(session: Session): Promise<{ state: State; actions: Action[] }> {
    const state = await readState(session.store, migrations, { prepare: !dryRun });
    const actions = resumeFirst(state, planner(state, warn));
    await reportIrregularities(session, state, actions, warn);
    return { state, actions };
  }

  const intended = describe((await withSession(project, locking, plan)).actions);
  if (intended.length === 0)
    return { dryRun, migrations: [], warnings: [...warnings], script: dryRun ? '' : undefined };
  if (!dryRun && options.confirm && !(await options.confirm(intended))) throw declined();

  const finished: MigrationOutcome[] = [];
  const onEvent: RunOptions['onEvent'] = (event) => {
    if (event.type === 'finished') finished.push(outcomeOf(event));
    options.onEvent?.(event);
  };

  async function carryOut(session: Session, isRepeat: boolean): Promise<MigrationRun> {
    const { state, actions: planned } = await plan(session);
    // A target such as "one step back" would otherwise be counted from where the last attempt got.
    const actions = isRepeat ? planned.filter((action) => isAmong(intended, action)) : planned;
    if (options.confirm) refuseUnconfirmed(actions, intended);
    const run: Run = { session, state, options: { ...options, onEvent }, warn };
    if (dryRun) {
      if (options.online) warn('A dry run shows the plain statements, without regard to --online.');
      const { previewActions } = await import('./preview.js');
      return { dryRun, ...(await previewActions(run, actions)), warnings: [...warnings] };
    }
    if (needsRehearsal(run, actions)) {
      const { admitActions } = await import('../checking/gate.js');
      run.forTool = await admitActions(project, run, actions);
    }
    const { applyActions } = await import('./apply.js');
    const earlier = [...finished];
    const outcomes = await applyActions(run, actions);
    return { dryRun, migrations: [...earlier, ...outcomes], warnings: [...warnings] };
  }

  return acrossFailovers(project, warn, (isRepeat) =>
    withSession(project, { ...locking, entities: true }, (session) => carryOut(session, isRepeat)),
  );
}

function outcomeOf({ name, direction, milliseconds, resumed }: MigrationOutcome): MigrationOutcome {
  return { name, direction, milliseconds, resumed };
}

function isAmong(planned: PlannedMigration[], { migration, direction }: Action): boolean {
  return planned.some((other) => other.name === migration.name && other.direction === direction);
}

function describe(actions: Action[]): PlannedMigration[] {
  return actions.map(({ migration, direction }) => ({ name: migration.name, direction }));
}

function refuseUnconfirmed(actions: Action[], confirmed: PlannedMigration[]): void {
  if (!actions.every((action) => isAmong(confirmed, action))) {
    throw new BundleError(
      'MIGRATION_PLAN_CHANGED',
      'Another run has changed the history since you were asked. Nothing was changed; try again.',
    );
  }
}

async function reportIrregularities(
  { settings, platform }: Session,
  state: State,
  actions: Action[],
  warn: Warn,
): Promise<void> {
  const { edited, missing, late } = await statusOf(state, settings.root);
  for (const name of edited) {
    const message =
      `${name} was edited after it was applied. Restore it, or accept the change with: ` +
      `migrations:resolve ${name} --accept-edit`;
    if (settings.failOnEdited) throw new BundleError('MIGRATION_EDITED', message);
    warn(message);
  }
  for (const name of missing) warn(`${name} is in the history, but its file is missing.`);
  const arrivedLate = new Set(late);
  for (const { migration, direction } of actions) {
    refuseUnsuitable(migration, platform, warn);
    if (direction === 'up' && arrivedLate.has(migration.name)) {
      warn(
        `${migration.name} arrived late: it is older than a migration already applied, ` +
          `and runs out of order.`,
      );
    }
  }
}
