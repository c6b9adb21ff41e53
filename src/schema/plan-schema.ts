import type { EntityManager, QueryRunner } from 'typeorm';
import { isMysqlFamily, platformOf } from '../orm/sql/platform.js';
import { invert, subjectOf, type ScriptedChange } from './model/changes.js';
import { checksOf, checksOfCopying, checksOfUndoing, mirror } from './check/checks-of.js';
import { describeFinding, isBlocking, runChecks } from './check/data-checks.js';
import { describeChange } from './diff/describe.js';
import { draftCopy, draftPlan, type Draft } from './draft-plan.js';
import { BACKFILL_HINT, findHints } from './diff/hints.js';
import type { DataCheck, Finding, PlanOptions, SchemaPlan, SchemaStep } from './model/plan.js';
import { withSchemaRunner } from './apply/schema-runner.js';
import { addLocks, addSizes } from './rehearse/impacts.js';
import { assumedCost } from './rehearse/rehearse-steps.js';
import { EMPTY } from './rehearse/table-sizes.js';

/**
 * The steps that take the database to what the entities describe, each judged against the rows. It
 * changes nothing.
 */
export async function planSchema(
  em: EntityManager,
  options: PlanOptions = {},
): Promise<SchemaPlan> {
  return withSchemaRunner(em, async (runner) =>
    judge(await draftPlan(em, runner, options), runner),
  );
}

/**
 * A plan, and the steps that undo it with the checks to run before they do. Those checks have not
 * been run.
 */
export async function planWithReverse(
  em: EntityManager,
  options: PlanOptions = {},
): Promise<{ plan: SchemaPlan; reverse: { steps: SchemaStep[] } }> {
  return withSchemaRunner(em, async (runner) => {
    const draft = await draftPlan(em, runner, options);
    const { comparison, dialect, scripted } = draft;
    const mirrored = mirror(comparison);
    const steps = scripted.toReversed().map(({ change, up, down }) => {
      const undoing = invert(change);
      return stepOf(
        { change: undoing, up: down, down: up },
        checksOfUndoing(undoing, comparison, mirrored, dialect),
      );
    });
    return { plan: await judge(draft, runner), reverse: { steps } };
  });
}

/** The steps that would create the database's present tables and views in an empty one. */
export async function planOfExisting(
  em: EntityManager,
  { filter }: Pick<PlanOptions, 'filter'> = {},
): Promise<{ steps: SchemaStep[] }> {
  const scripted = await withSchemaRunner(em, (runner) => draftCopy(em, runner, filter));
  return { steps: scripted.map((item) => stepOf(item, [])) };
}

export async function judge(draft: Draft, runner: QueryRunner): Promise<SchemaPlan> {
  const { comparison, dialect, scripted } = draft;
  const hints = findHints(
    scripted.map(({ change }) => change),
    draft.strays,
  );
  const steps: SchemaStep[] = [];
  for (const item of scripted) {
    const { change } = item;
    const step = stepOf(item, change.obstacle ? [] : checksOf(change, comparison, dialect));
    Object.assign(step.impact, draft.costs.get(change));
    const copies = step.impact.algorithm === 'copy' && step.up.length > 0;
    const ofCopying = copies ? checksOfCopying(step.table, comparison, dialect) : [];
    const judged = withFindings(step, await runChecks(runner, [...step.checks, ...ofCopying]));
    const hint =
      hints.get(change) ??
      (change.kind === 'add-column' && !change.column.generated && judged.rows
        ? BACKFILL_HINT
        : undefined);
    steps.push(hint ? { ...judged, hint } : judged);
  }
  const platform = platformOf(runner.dataSource);
  if (isMysqlFamily(platform)) addLocks(steps);
  await addSizes(runner, steps, (table) => {
    const dropped = comparison.dropped.find(({ name }) => name === table);
    const origin = comparison.pairs.get(table)?.origin ?? dropped?.name;
    return origin && dialect.quoteTable(origin);
  });
  return {
    platform,
    steps,
    unmappedTables: draft.unmapped,
    warnings: draft.warnings,
  };
}

/** The step as these findings leave it. The worst of them gives its count of rows. */
export function withFindings(step: SchemaStep, findings: Finding[]): SchemaStep {
  if (findings.length === 0) return step;
  const blocking = findings.filter(isBlocking);
  const decisive = blocking.length > 0 ? blocking : findings;
  const { rows, keys } = decisive.reduce((most, finding) =>
    finding.rows > most.rows ? finding : most,
  );
  const risk = blocking.length > 0 ? 'blocked' : 'destructive';
  return { ...step, risk, reason: decisive.map(describeFinding).join('. '), rows, keys, findings };
}

function stepOf({ change, up, down }: ScriptedChange, checks: DataCheck[]): SchemaStep {
  const { kind, table, obstacle } = change;
  const name = subjectOf(change);
  const verdict = obstacle
    ? { risk: 'blocked' as const, reason: obstacle, obstacle }
    : { risk: 'safe' as const };
  return {
    kind,
    table,
    ...(name && { name }),
    summary: describeChange(change),
    ...verdict,
    impact: { ...assumedCost(change), ...EMPTY },
    up,
    down,
    checks,
    findings: [],
  };
}
