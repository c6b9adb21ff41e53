import { describeFinding, isBlocking, runChecks } from '../../schema/check/data-checks.js';
import type { Finding } from '../../schema/model/plan.js';
import { DropWatch } from '../../schema/review/drop-watch.js';
import type { Concern } from '../../schema/review/judgement.js';
import type { ProgressEntry } from '../history/progress.js';
import { Collector } from '../running/collector.js';
import { excerptOf } from '../running/excerpt.js';
import { withChecks } from '../running/generated.js';
import type { Action } from '../running/plan.js';
import { Replay } from '../running/replay.js';
import type { Session } from '../session.js';
import type { Rehearsed } from './rehearsed.js';

/**
 * What can be said where there is no scratch: which stored values the statements drop, and what
 * the checks of the first file find. All the rest stays unjudged, for the given reason.
 */
export async function readWithoutRehearsal(
  session: Session,
  actions: Action[],
  done: ProgressEntry[],
  reason: string,
): Promise<Rehearsed[]> {
  const { runner } = session.store;
  const collector = new Collector(session);
  const watch = new DropWatch({ areSent: false });
  const results: Rehearsed[] = [];
  for (const [index, action] of actions.entries()) {
    const result: Rehearsed = { ...action, statements: [], concerns: [], checks: [] };
    const instance = withChecks(action.migration, async (checks) => {
      result.checks.push(...checks);
      if (index > 0 || done.length > 0 || collector.hasCollected) return;
      result.concerns.push(...(await runChecks(runner, checks)).map(concernOf('change')));
    });
    const { sql, stop } = await collector.collect(
      async () => instance[action.direction](session.runner),
      new Replay(index === 0 ? done : []),
    );
    for (const text of sql) {
      const findings = await runChecks(runner, await watch.checksFor(runner, text));
      const losses = findings.map(concernOf('drop'));
      const doubt: Concern = { verdict: 'unjudged', message: '' };
      const concerns = losses.length > 0 ? losses : [doubt];
      result.statements.push({ sql: text, excerpt: excerptOf(text), concerns });
    }
    const message = `It was not rehearsed, and only looked at for drops: ${reason}`;
    result.concerns.push({ verdict: 'unjudged', message });
    if (stop)
      result.concerns.push({
        verdict: 'unjudged',
        message: `The rest of it was not seen: ${stop}`,
      });
    results.push(result);
  }
  return results;
}

function concernOf(effect: Concern['effect']): (finding: Finding) => Concern {
  return (finding) => {
    const sure = isBlocking(finding) ? 'fails' : 'loses-data';
    const verdict = finding.error === undefined ? sure : 'unjudged';
    return { verdict, message: describeFinding(finding), finding, effect };
  };
}
