import { relative } from 'node:path';
import { REFUSED_EXIT_CODE } from '../../schema/model/errors.js';
import { assertCanBeOnline } from '../../schema/online/admit.js';
import type { Concern } from '../../schema/review/judgement.js';
import { MigrationError } from '../errors.js';
import type { Action } from '../running/plan.js';
import type { Run } from '../running/run-context.js';
import { checksFirst, forbidsLoss } from '../running/safeguards.js';
import type { Project } from '../session.js';
import { admitToOnlineRun } from './online.js';
import { rehearse } from './rehearse.js';
import type { Rehearsed, RehearsedStatement } from './rehearsed.js';

interface Objection {
  rehearsed: Rehearsed;
  statement?: RehearsedStatement;
  concern: Concern;
}

const WOULD_FAIL = [
  'a migration would fail',
  'Correct those rows or the migration. If the rehearsal is mistaken, pass --no-check-first.',
];
const WOULD_LOSE = [
  'data would be lost',
  'To accept that, pass --allow-data-loss (in code, allowDataLoss).',
];

/**
 * Rehearses a run, and throws before its first change unless it may go ahead. Under `online` it
 * resolves to the statements that need pt-online-schema-change.
 */
export async function admitActions(
  project: Project,
  run: Run,
  actions: Action[],
): Promise<ReadonlySet<string> | undefined> {
  const { session, state, options, warn } = run;
  if (options.online) assertCanBeOnline(session.runner);
  const results = await rehearse(project, actions, state.progress);
  const all = results.flatMap(objectionsTo);
  const refused = all.filter((objection) => isRefused(run, objection));
  if (refused.length > 0) throw refusal(run, refused);
  for (const warning of results.flatMap((result) => result.warnings ?? [])) warn(warning);
  if (options.online) return admitToOnlineRun(session.store.runner, results);

  for (const { migration } of checksFirst(run) ? results : []) {
    const doubt = all.find(
      ({ rehearsed, concern }) =>
        rehearsed.migration === migration && concern.verdict === 'unjudged' && concern.message,
    );
    const where = doubt?.statement ? ` (${doubt.statement.excerpt})` : '';
    if (doubt)
      warn(`${migration.name} could not be checked in full. ${doubt.concern.message}${where}.`);
  }
  return undefined;
}

function objectionsTo(rehearsed: Rehearsed): Objection[] {
  return [
    ...rehearsed.statements.flatMap((statement) =>
      statement.concerns.map((concern) => ({ rehearsed, statement, concern })),
    ),
    ...rehearsed.concerns.map((concern) => ({ rehearsed, concern })),
  ];
}

function isRefused(run: Run, { rehearsed, concern }: Objection): boolean {
  const { verdict, effect, finding } = concern;
  if (verdict === 'fails') return checksFirst(run) || Boolean(run.options.online);
  if (!forbidsLoss(run, rehearsed)) return false;
  // A rollback would be stopped at such a drop in any case, and by then it is half done.
  if (rehearsed.direction === 'down')
    return effect === 'drop' || (effect === 'change' && verdict === 'loses-data');
  const isAccepted =
    rehearsed.migration.generated?.acceptsLoss &&
    !rehearsed.checks.some(({ problem }) => problem === finding?.check.problem);
  return verdict === 'loses-data' && !isAccepted;
}

function refusal({ session }: Run, objections: Objection[]): MigrationError {
  const fails = objections.some(({ concern }) => concern.verdict === 'fails');
  const [cause, remedy] = fails ? WOULD_FAIL : WOULD_LOSE;
  const lines = objections.flatMap(({ rehearsed: { migration }, statement, concern }) => [
    `  - ${migration.file ? relative(session.settings.root, migration.file) : migration.name}: ${concern.message}.`,
    ...(statement ? [`    Statement: ${statement.excerpt}`] : []),
    ...(statement?.safeStatement ? [`    Safe instead: ${statement.safeStatement}`] : []),
  ]);
  const message = [`Nothing was changed, because ${cause}:`, ...lines, remedy].join('\n');
  const code = fails ? 'SCHEMA_BLOCKED' : 'DATA_LOSS_REFUSED';
  const migration = objections[0]?.rehearsed.migration.name ?? '';
  return new MigrationError(code, message, {
    migration,
    interruption: null,
    exitCode: REFUSED_EXIT_CODE,
  });
}
