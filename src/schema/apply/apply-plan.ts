import type { QueryRunner } from 'typeorm';
import { isLockTimeout } from '../../orm/sql/database-errors.js';
import { isMysqlFamily } from '../../orm/sql/platform.js';
import { BundleError, messageOf } from '../../support/bundle-error.js';
import { refusalOf, repairsOf, runChecks } from '../check/data-checks.js';
import type { LiveTables } from '../live/live-tables.js';
import { TableInUseError } from '../live/patience.js';
import { SchemaRefusedError } from '../model/errors.js';
import { passedChecks, type DataCheck, type SchemaPlan, type SchemaStep } from '../model/plan.js';
import { doubleQuote } from '../model/sql-text.js';
import { assertCanBeOnline } from '../online/admit.js';
import { openLiveTables, type LiveSettings } from './live-plan.js';
import { withSchemaTransaction } from './session.js';

export interface ApplyOptions extends LiveSettings {
  /** Wraps each step, for example to show progress. It must call `run`. */
  aroundStep?: (step: SchemaStep, run: () => Promise<void>) => Promise<void>;
}

const LOCKED =
  'Another session is using the table. ' +
  'End its transaction, or raise schema.lock_timeout, and try again.';

/** Throws a `SchemaRefusedError` unless every step may run. */
export function assertRunnable(plan: SchemaPlan, { allowDataLoss }: ApplyOptions): void {
  const refused = plan.steps.filter(
    ({ risk }) => risk === 'blocked' || (risk === 'destructive' && !allowDataLoss),
  );
  if (refused.length === 0) return;
  throw new SchemaRefusedError({
    blocked: refused.some(({ risk }) => risk === 'blocked'),
    reasons: refused.map(({ reason, hint }) => [reason, hint].filter(Boolean).join('\n    ')),
    findings: refused.flatMap(({ findings }) => findings),
    plan,
  });
}

/** Every statement of a plan, starting with those that make rows fit at a loss. */
export function statementsOf(plan: SchemaPlan): string[] {
  return [...repairsIn(plan), ...plan.steps.flatMap(({ up }) => up)];
}

/** `isStale` says that time has passed since the plan's checks ran, as when a person was asked. */
export async function applyPlan(
  runner: QueryRunner,
  plan: SchemaPlan,
  options: ApplyOptions,
  isStale = false,
): Promise<void> {
  assertRunnable(plan, options);
  if (options.online) assertCanBeOnline(runner);
  const isMysql = isMysqlFamily(plan.platform);
  const live = isMysql ? await openLiveTables(runner, plan, options) : undefined;
  try {
    await withSchemaTransaction(runner, async () => {
      // PostgreSQL and SQLite keep writers out from the last look at the rows until the commit.
      const checks = plan.steps.flatMap((step) => step.checks);
      if (plan.platform === 'postgres') await lockTables(runner, checks);
      if (isStale || !isMysql) await assertNoNewFindings(runner, plan);
      await live?.tidyUp(runner);
      for (const statement of repairsIn(plan)) await runner.query(statement);
      await applySteps(runner, plan, options, live);
    });
  } finally {
    await live?.close();
  }
  await runner.dataSource.queryResultCache?.synchronize(runner);
}

async function applySteps(
  runner: QueryRunner,
  plan: SchemaPlan,
  { aroundStep = (_step, run) => run() }: ApplyOptions,
  live: LiveTables | undefined,
): Promise<void> {
  const done: SchemaStep[] = [];
  for (const [position, step] of plan.steps.entries()) {
    if (step.up.length === 0) continue;
    await aroundStep(step, async () => {
      for (const sql of step.up) {
        const send = (): Promise<unknown> => runner.query(sql);
        await (live ? live.send(runner, sql, send) : send());
      }
    }).catch((error: unknown) => Promise.reject(stepFailed(error, step, done, plan)));
    // The steps before it without statements of their own shared these.
    const sharing = plan.steps.slice(0, position + 1).filter(({ table }) => table === step.table);
    done.push(...sharing.filter((each) => !done.includes(each)));
  }
}

/** PostgreSQL: keeps other sessions out of the checked tables until the transaction ends. */
export async function lockTables(runner: QueryRunner, checks: readonly DataCheck[]): Promise<void> {
  const tables = new Set(checks.map(({ table }) => table.split('.').map(doubleQuote).join('.')));
  if (tables.size === 0) return;
  await runner
    .query(`LOCK TABLE ${[...tables].join(', ')} IN ACCESS EXCLUSIVE MODE`)
    .catch((error: unknown) => {
      throw isLockTimeout(error)
        ? new BundleError('SCHEMA_LOCK_TIMEOUT', `Nothing was changed. ${LOCKED}`, { cause: error })
        : error;
    });
}

function repairsIn(plan: SchemaPlan): string[] {
  return repairsOf(plan.steps.flatMap(({ findings }) => findings));
}

/** Consent covers the losses that the plan showed, and no others. */
async function assertNoNewFindings(runner: QueryRunner, plan: SchemaPlan): Promise<void> {
  const findings = await runChecks(runner, plan.steps.flatMap(passedChecks));
  if (findings.length > 0) throw refusalOf(findings);
}

function stepFailed(
  error: unknown,
  step: SchemaStep,
  done: SchemaStep[],
  plan: SchemaPlan,
): BundleError {
  const list = done.map(({ table, summary }) => `\n  - ${table}: ${summary}`).join('');
  const state =
    isMysqlFamily(plan.platform) && done.length > 0
      ? `MySQL cannot undo the steps before it:${list}\nThe next plan starts from there.`
      : 'No step was applied.';
  const holders = error instanceof TableInUseError ? `${error.message} ` : '';
  const [code, cause] = isLockTimeout(error)
    ? ['SCHEMA_LOCK_TIMEOUT', holders + LOCKED]
    : ['SCHEMA_STEP_FAILED', messageOf(error)];
  const message = `The step "${step.table}: ${step.summary}" failed. ${cause}\n${state}`;
  const exitCode = error instanceof BundleError ? error.exitCode : 1;
  return new BundleError(code, message, { cause: error, exitCode });
}
