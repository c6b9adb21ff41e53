import type { QueryRunner } from 'typeorm';
import { lockTables } from '../../schema/apply/apply-plan.js';
import type { ProgressEntry } from '../history/progress.js';
import { guardingColumns } from './column-guard.js';
import { dropGuardFor } from './drop-guard.js';
import { excerptOf } from './excerpt.js';
import { enforceFileChecks, withChecks } from './generated.js';
import { bypass, intercepting, type Interceptor, type Statement } from './intercept.js';
import { Journal } from './journal.js';
import type { LiveSender } from './live-sender.js';
import type { Action } from './plan.js';
import { checksumOf, Replay } from './replay.js';
import type { Run } from './run-context.js';
import { limitLockWaits } from './session-settings.js';
import { isChange, kindOf } from './statements.js';

/** Runs one migration's code, and records each statement. Those in `done` are not sent again. */
export async function runJournalled(
  run: Run,
  action: Action,
  done: ProgressEntry[],
  live: LiveSender | undefined,
): Promise<void> {
  const { session, options, warn } = run;
  const { migration, direction } = action;
  const replay = new Replay(done);
  const guard = await dropGuardFor(run, action);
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
    if (runner === session.runner) live?.begin(migration, direct);
    return async (given) => {
      if (!limited) await limitLockWaits(session, direct);
      limited = true;
      const kind = kindOf(given.sql, session.platform);
      if (isChange(kind) && replay.skips(given)) return live?.skip(given);
      const due = isChange(kind) ? await guard?.(direct, given.sql) : undefined;
      const statement = live
        ? { ...given, send: () => live.send(direct, given, kind, due) }
        : given;
      if (!isChange(kind)) return journal.send(statement, kind);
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
    const passed = await enforceFileChecks(runner, checks, {
      done: done.length,
      allowDataLoss: options.allowDataLoss,
      warn,
    });
    live?.protect(passed);
  });
  await intercepting(session.runner, interceptorFor, () =>
    guardingColumns(run, async () => instance[direction](session.runner)),
  );
  replay.finish();
}
