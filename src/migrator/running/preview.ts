import { createHistoryTable } from '../history/history.js';
import type { MigrationOutcome } from '../types.js';
import { Collector } from './collector.js';
import { enforceFileChecks, withChecks, type FileCheck } from './generated.js';
import type { Action } from './plan.js';
import { Replay } from './replay.js';
import type { Run } from './run-context.js';
import { scriptStart } from './script-start.js';
import { renderScript, type Preview } from './script.js';
import { readOnly } from './session-settings.js';

/** Runs the migrations' code while collecting its statements instead of sending them. */
export async function previewActions(
  run: Run,
  actions: Action[],
): Promise<{ migrations: MigrationOutcome[]; script: string }> {
  const { session, warn } = run;
  const { runner, store, platform } = session;
  const collector = new Collector(session);
  const setup = await scriptStart(session);
  const previews: Preview[] = [];
  // The server stands guard too, for code that goes around the query runner.
  await runner.query(readOnly(platform, true));
  try {
    if (!(await store.has())) {
      const { sql } = await collector.collect(() => createHistoryTable(runner, store.historyName));
      setup.push(...sql);
    }
    for (const [index, action] of actions.entries())
      previews.push(await preview(run, collector, action, index === 0));
    for (const { name, notPreviewable } of previews)
      if (notPreviewable) warn(`${name} cannot be previewed: ${notPreviewable}.`);
    const migrations = previews.map(({ name, direction, resumed, sql, notPreviewable }) => ({
      name,
      direction,
      milliseconds: 0,
      resumed,
      sql,
      notPreviewable,
    }));
    return { migrations, script: renderScript(session, setup, previews) };
  } finally {
    await runner.query(readOnly(platform, false));
  }
}

async function preview(
  run: Run,
  collector: Collector,
  { migration, direction }: Action,
  first: boolean,
): Promise<Preview> {
  const { session, state, options, warn } = run;
  const done = first ? state.progress : [];
  const checks: FileCheck[] = [];
  const instance = withChecks(migration, async (due) => {
    checks.push(...due);
    if (!first || collector.hasCollected)
      return warn(
        `The data checks of ${migration.name} can run only after the changes before them.`,
      );
    // With consent, only what cannot succeed matters, and nothing is repaired.
    const relevant = due.filter(({ risk }) => !options.allowDataLoss || risk === 'blocked');
    await enforceFileChecks(session.store.runner, relevant, { done: done.length, warn });
  });
  const { sql, stop } = await collector.collect(
    async () => instance[direction](session.runner),
    new Replay(done),
  );
  const transactional = migration.instance.transaction ?? session.settings.transactional;
  const { name, timestamp } = migration;
  return {
    name,
    timestamp,
    direction,
    resumed: done.length > 0,
    generated: Boolean(migration.generated),
    transactional,
    checks,
    sql,
    notPreviewable: stop,
  };
}
