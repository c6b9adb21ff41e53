import { isMysqlFamily } from '../../orm/sql/platform.js';
import { openDialect } from '../../schema/dialects/open-dialect.js';
import { checksDueAt, costUnderLock } from '../../schema/live/gap.js';
import { Renames } from '../../schema/live/renames.js';
import { removeLeftovers } from '../../schema/rehearse/leftovers.js';
import { withScratch } from '../../schema/rehearse/open-scratch.js';
import type { Scratch } from '../../schema/rehearse/scratch.js';
import { warnOfBrokenViews } from '../../schema/review/broken-views.js';
import { Review } from '../../schema/review/review.js';
import { readDefinition } from '../../schema/statements/definition.js';
import type { ProgressEntry } from '../history/progress.js';
import type { Action } from '../running/plan.js';
import { readOnly } from '../running/session-settings.js';
import { Replay } from '../running/replay.js';
import { withSession, type Project, type Session } from '../session.js';
import { readWithoutRehearsal } from './without-rehearsal.js';
import type { Rehearsed } from './rehearsed.js';
import { SessionMirror } from './session-mirror.js';
import { Understudy } from './understudy.js';

const ONLY_ON_MYSQL = 'migrations are rehearsed on MySQL and MariaDB only';

/**
 * Runs the migrations' code without sending its statements to the database. `done` is what an
 * interrupted run of the first has applied.
 */
export function rehearse(
  project: Project,
  actions: Action[],
  done: ProgressEntry[],
): Promise<Rehearsed[]> {
  return withSession(project, { locked: false, entities: true }, async (session) => {
    const { runner, platform } = session;
    // The server stands guard too, for code that goes around the query runner.
    await runner.query(readOnly(platform, true));
    try {
      if (!isMysqlFamily(platform))
        return await readWithoutRehearsal(session, actions, done, ONLY_ON_MYSQL);
      const outcome = await withSession(project, { locked: false }, async (writer) => {
        await removeLeftovers(writer.runner);
        return withScratch(session.store.runner, writer.runner, (scratch) =>
          playAll(session, scratch, actions, done),
        );
      });
      if ('result' in outcome) return outcome.result;
      const reason = outcome.unavailable.replace(/\.$/, '');
      return await readWithoutRehearsal(session, actions, done, reason);
    } finally {
      // An in-memory database has no connection but the application's.
      if (platform === 'sqlite') await runner.query(readOnly(platform, false));
    }
  });
}

async function playAll(
  session: Session,
  scratch: Scratch,
  actions: Action[],
  done: ProgressEntry[],
): Promise<Rehearsed[]> {
  const real = session.store.runner;
  const review = new Review(scratch, real, await openDialect(real));
  const stage = { session, review, mirror: new SessionMirror(session, scratch) };
  const results: Rehearsed[] = [];
  for (const [index, action] of actions.entries()) {
    const result = await new Understudy(stage, action, new Replay(index === 0 ? done : [])).play();
    addLocks(result);
    results.push(result);
  }
  const last = results.at(-1);
  if (last && !review.tables.doubt) last.warnings = await warnOfBrokenViews(real, review.tables);
  return results;
}

/** A statement whose check is repeated under a lock keeps readers out as well. */
function addLocks({ statements, checks }: Rehearsed): void {
  const renames = new Renames();
  for (const statement of checks.length > 0 ? statements : []) {
    const definition = readDefinition(statement.sql);
    if (!definition || !statement.impact) continue;
    const due = checksDueAt(definition, renames.originOf(definition.table), checks);
    statement.impact = { ...statement.impact, ...costUnderLock(statement.impact, due) };
    renames.notice(definition);
  }
}
