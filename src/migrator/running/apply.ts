import type { QueryRunner } from 'typeorm';
import { isMysqlFamily } from '../../orm/sql/platform.js';
import { lockTables } from '../../schema/apply/apply-plan.js';
import { ensureMetadataTable } from '../../schema/apply/ensure-metadata-table.js';
import { BundleError } from '../../support/bundle-error.js';
import { failed } from '../errors.js';
import { addToHistory, removeFromHistory } from '../history/history.js';
import { clearProgress, readProgress, type ProgressEntry } from '../history/progress.js';
import { interruptionOf } from '../history/state.js';
import { commit } from '../session.js';
import type { Interruption, MigrationOutcome } from '../types.js';
import { guardingColumns } from './column-guard.js';
import { excerptOf } from './excerpt.js';
import { enforceFileChecks, withChecks } from './generated.js';
import { bypass, intercepting, type Interceptor, type Statement } from './intercept.js';
import { Journal } from './journal.js';
import type { Action } from './plan.js';
import { checksumOf, Replay } from './replay.js';
import type { Run } from './run-context.js';
import { enterMode, limitLockWaits } from './session-settings.js';
import { isChange, kindOf } from './statements.js';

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
      await runJournalled(run, action, done);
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

async function runJournalled(
  run: Run,
  { migration, direction }: Action,
  done: ProgressEntry[],
): Promise<void> {
  const { session, options, warn } = run;
  const replay = new Replay(done);
  let ordinal = done.at(-1)?.ordinal ?? 0;
  const newEntry = (statement: Statement): ProgressEntry => ({
    ordinal: ++ordinal,
    name: migration.name,
    direction,
    outcome: 'done',
    sql: excerptOf(statement.sql),
    checksum: checksumOf(statement),
  });

  function interceptorFor(runner: QueryRunner): Interceptor {
    const journal = new Journal(session, runner, newEntry);
    const direct = bypass(runner);
    let limited = runner === session.runner;
    return async (statement) => {
      if (!limited) await limitLockWaits(session, direct);
      limited = true;
      const kind = kindOf(statement.sql, session.platform);
      if (!isChange(kind)) return journal.send(statement, kind);
      if (replay.skips(statement)) return undefined;
      const start = performance.now();
      const result = await journal.send(statement, kind);
      options.onEvent?.({
        type: 'statement',
        sql: excerptOf(statement.sql),
        milliseconds: Math.round(performance.now() - start),
      });
      return result;
    };
  }

  const instance = withChecks(migration, async (checks) => {
    const { runner } = session.store;
    // The locks last until the commit, so no row can arrive between a check and its statement.
    if (session.platform === 'postgres' && runner.isTransactionActive)
      await lockTables(runner, checks);
    await enforceFileChecks(runner, checks, {
      done: done.length,
      allowDataLoss: options.allowDataLoss,
      warn,
    });
  });
  await intercepting(session.runner, interceptorFor, () =>
    guardingColumns(run, async () => instance[direction](session.runner)),
  );
  replay.finish();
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
