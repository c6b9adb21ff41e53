import { isMysqlFamily } from '../../orm/sql/platform.js';
import { ensureMetadataTable } from '../../schema/apply/ensure-metadata-table.js';
import { BundleError } from '../../support/bundle-error.js';
import { failed } from '../errors.js';
import { addToHistory, removeFromHistory } from '../history/history.js';
import { clearProgress, readProgress } from '../history/progress.js';
import { interruptionOf } from '../history/state.js';
import { commit } from '../session.js';
import type { Interruption, MigrationOutcome } from '../types.js';
import { LiveSender } from './live-sender.js';
import type { Action } from './plan.js';
import type { Run } from './run-context.js';
import { runJournalled } from './run-journalled.js';
import { enterMode, limitLockWaits } from './session-settings.js';

/**
 * Runs the actions in order, each with its history entry in a transaction of its own unless all
 * share one.
 */
export async function applyActions(run: Run, actions: Action[]): Promise<MigrationOutcome[]> {
  const { session, options } = run;
  const { runner, settings } = session;
  const shared = options.allOrNothing ?? settings.allOrNothing;
  if (shared) checkSharedTransaction(run, actions);
  await limitLockWaits(session, runner);
  await ensureMetadataTable(runner);
  const live = isMysqlFamily(session.platform) ? new LiveSender(run, shared) : undefined;
  try {
    await live?.tidyUp();
    return await applyInOrder(run, actions, { shared, live });
  } finally {
    await live?.close();
  }
}

async function applyInOrder(
  run: Run,
  actions: Action[],
  { shared, live }: { shared: boolean; live: LiveSender | undefined },
): Promise<MigrationOutcome[]> {
  const { session, options } = run;
  const { runner, settings } = session;
  const outcomes: MigrationOutcome[] = [];
  let committed = 0;
  for (const [index, action] of actions.entries()) {
    const { migration, direction } = action;
    const planned = { name: migration.name, direction };
    const done = index === 0 ? run.state.progress : [];
    options.onEvent?.({ type: 'started', ...planned });
    try {
      await enterMode(session, migration, actions[index - 1]?.migration);
      const transactional = shared || (migration.instance.transaction ?? settings.transactional);
      if (transactional && !runner.isTransactionActive) {
        // SQLite's foreign keys go off here, and only outside a transaction.
        await runner.beforeMigration();
        await runner.startTransaction();
      }
      const start = performance.now();
      await runJournalled(run, action, done, live);
      const milliseconds = Math.round(performance.now() - start);
      await record(run, action, milliseconds);
      if (!shared || index === actions.length - 1) await commit(session);
      outcomes.push({ ...planned, milliseconds, resumed: done.length > 0 });
    } catch (error) {
      throw failed(planned, error, await rollBack(run).catch(() => undefined));
    }
    if (runner.isTransactionActive) continue;
    for (const outcome of outcomes.slice(committed))
      options.onEvent?.({ type: 'finished', ...outcome });
    committed = outcomes.length;
  }
  return outcomes;
}

function checkSharedTransaction({ session, warn }: Run, actions: Action[]): void {
  const exception = actions.find(({ migration }) => migration.instance.transaction === false);
  if (exception) {
    const { name } = exception.migration;
    const problem = `${name} sets transaction = false, so the run cannot be all or nothing.`;
    throw new BundleError('MIGRATION_INVALID', `${problem} Run it with --no-all-or-nothing.`);
  }
  if (isMysqlFamily(session.platform) && actions.length > 1)
    warn('MySQL commits at every schema change, so only row changes are all or nothing.');
}

/** The history entry and the end of the progress record commit together. */
async function record(
  { session, state }: Run,
  { migration, direction }: Action,
  milliseconds: number,
): Promise<void> {
  const { runner, store } = session;
  if (!runner.isTransactionActive) await runner.startTransaction();
  for (const entry of state.history.filter(({ name }) => name === migration.name))
    await removeFromHistory(store, entry);
  if (direction === 'up') await addToHistory(store, migration, milliseconds);
  await clearProgress(store);
}

/** What is left of the migration after rolling back. */
async function rollBack({ session, state }: Run): Promise<Interruption | null> {
  const { runner, store, platform } = session;
  // A level is closed even if this fails, as it does when a schema change has made MySQL forget the
  // savepoint.
  while (runner.isTransactionActive) await runner.rollbackTransaction().catch(() => undefined);
  // The migration may have begun a transaction in SQL of its own. SQLite objects if there is none.
  await store.query('ROLLBACK').catch(() => undefined);
  if (isMysqlFamily(platform)) await store.query('UNLOCK TABLES');
  await runner.afterMigration();
  return interruptionOf({ byName: state.byName, progress: await readProgress(store) });
}
