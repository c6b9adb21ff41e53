import type { QueryRunner } from 'typeorm';
import { isLockTimeout } from '../../orm/sql/database-errors.js';
import { isMysqlFamily } from '../../orm/sql/platform.js';
import { BundleError, messageOf } from '../../support/bundle-error.js';
import { describeFinding, refusalOf, repairsOf, runChecks } from '../check/data-checks.js';
import { SchemaRefusedError } from '../model/errors.js';
import type { DataCheck, SchemaPlan, SchemaStep } from '../model/plan.js';
import { withSchemaTransaction } from './session.js';
import { doubleQuote } from '../model/sql-text.js';

export interface ApplyOptions {
  /** Permits destructive steps, never blocked ones. */
  allowDataLoss?: boolean;
  /** Wraps each step, for example to show progress. It must call `run`. */
  aroundStep?: (step: SchemaStep, run: () => Promise<void>) => Promise<void>;
}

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
  return [
    ...repairsOf(plan.steps.flatMap(({ findings }) => findings)),
    ...plan.steps.flatMap(({ up }) => up),
  ];
}

/** `isStale` says that time has passed since the plan's checks ran, as when a person was asked. */
export async function applyPlan(
  runner: QueryRunner,
  plan: SchemaPlan,
  options: ApplyOptions,
  isStale = false,
): Promise<void> {
  assertRunnable(plan, options);
  const { aroundStep = (_step, run) => run() } = options;
  const done: SchemaStep[] = [];
  await withSchemaTransaction(runner, async () => {
    // PostgreSQL and SQLite can keep writers out from the last look at the rows until the commit.
    if (plan.platform === 'postgres')
      await lockTables(
        runner,
        plan.steps.flatMap(({ checks }) => checks),
      );
    if (isStale || !isMysqlFamily(plan.platform)) await assertNoNewFindings(runner, plan);
    for (const statement of repairsOf(plan.steps.flatMap(({ findings }) => findings)))
      await runner.query(statement);
    for (const step of plan.steps.filter(({ up }) => up.length > 0)) {
      await aroundStep(step, async () => {
        if (isMysqlFamily(plan.platform) && done.length > 0)
          await assertStillHarmless(runner, step, done);
        for (const statement of step.up) await runner.query(statement);
      }).catch((error: unknown) => Promise.reject(stepFailed(error, step, done, plan)));
      done.push(step);
    }
  });
  await runner.dataSource.queryResultCache?.synchronize(runner);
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

/** Consent covers the losses that the plan showed, and no others. */
async function assertNoNewFindings(runner: QueryRunner, plan: SchemaPlan): Promise<void> {
  const findings = await runChecks(runner, plan.steps.flatMap(passedChecks));
  if (findings.length > 0) throw refusalOf(findings);
}

/**
 * Earlier steps may have taken hours, and MySQL rounds or drops what was written meanwhile without
 * an error.
 */
async function assertStillHarmless(
  runner: QueryRunner,
  step: SchemaStep,
  done: SchemaStep[],
): Promise<void> {
  // The checks know the old names.
  const renames = done.filter(({ kind }) => kind === 'rename-table' || kind === 'rename-column');
  if (renames.some(({ table }) => table === step.table)) return;
  const [finding] = await runChecks(
    runner,
    passedChecks(step).filter(({ risk }) => risk === 'destructive'),
  );
  if (finding && !finding.error)
    throw new Error(
      `It was not started, because since the plan was made, ${describeFinding(finding)}.`,
    );
}

function passedChecks({ checks, findings }: SchemaStep): DataCheck[] {
  return checks.filter((check) => !findings.some((finding) => finding.check.sql === check.sql));
}

const LOCKED =
  'Another session is using the table. ' +
  'End its transaction, or raise schema.lock_timeout, and try again.';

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
  const [code, cause] = isLockTimeout(error)
    ? ['SCHEMA_LOCK_TIMEOUT', LOCKED]
    : ['SCHEMA_STEP_FAILED', messageOf(error)];
  return new BundleError(
    code,
    `The step "${step.table}: ${step.summary}" failed. ${cause}\n${state}`,
    { cause: error },
  );
}
