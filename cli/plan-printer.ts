import { isMysqlFamily } from '../src/orm/sql/platform.js';
import { statementsOf } from '../src/schema/apply/apply-plan.js';
import { describeImpact } from '../src/schema/model/describe-impact.js';
import type { Risk, SchemaPlan, SchemaStep } from '../src/schema/model/plan.js';
import { scriptFrame } from '../src/schema/apply/session.js';
import type { Output, Style } from './output.js';

const COLOURS: Record<Risk, Style> = { safe: 'green', destructive: 'yellow', blocked: 'red' };
const LONGEST_SUMMARY = 100;

/** A table of the steps, then why any is not safe, and what the plan leaves alone. */
export function printPlan(output: Output, plan: SchemaPlan): void {
  const steps = withoutRoutine(plan.steps);
  if (steps.length > 0) {
    // Only MySQL is asked what a step costs.
    const showsImpact = isMysqlFamily(plan.platform);
    const rows = steps.map((step) => [
      step.table,
      shorten(step.summary),
      output.style(COLOURS[step.risk], step.risk),
      showsImpact ? impactOf(step) : '',
    ]);
    output.table(['Table', 'Change', 'Risk', showsImpact ? 'Impact' : ''], rows);
    output.line();
  }
  const explained = steps.filter(({ reason, hint }) => reason ?? hint);
  for (const { risk, reason, hint } of explained) {
    if (reason) output.line(`${output.style(COLOURS[risk], `${risk}:`)} ${reason}`);
    if (hint) output.line(`${reason ? '  ' : ''}${output.style('cyan', 'hint:')} ${hint}`);
  }
  for (const warning of plan.warnings)
    output.line(`${output.style('yellow', 'warning:')} ${warning}`);
  if (plan.unmappedTables.length > 0) {
    const remedy = '--complete drops such tables; schema.ignore_tables hides them.';
    output.line(`No entity maps ${plan.unmappedTables.join(', ')}: left alone. ${remedy}`);
  }
  if (explained.length + plan.warnings.length + plan.unmappedTables.length > 0) output.line();
}

/**
 * A script for the database's own client.
 * Whatever is not safe is said at the top, and a refused plan is all comments.
 */
export function printSql(output: Output, plan: SchemaPlan, { refused = false } = {}): void {
  if (plan.steps.length === 0) return;
  for (const { risk, reason } of plan.steps)
    if (reason) output.line(`-- ${risk}: ${reason.replace(/\s+/g, ' ')}`);
  const { before, after } = scriptFrame(plan.platform);
  const script = [...before, ...statementsOf(plan), ...after]
    .map((statement) => `${statement};`)
    .join('\n');
  output.line(refused ? script.replace(/^/gm, '-- ') : script);
}

export function planAsJson(plan: SchemaPlan): object {
  const steps = plan.steps.map(({ findings, obstacle, ...step }) => step);
  return { ...plan, risk: worstRisk(plan), steps };
}

export function worstRisk({ steps }: SchemaPlan): Risk {
  const risks = new Set(steps.map(({ risk }) => risk));
  if (risks.has('blocked')) return 'blocked';
  return risks.has('destructive') ? 'destructive' : 'safe';
}

export function countChanges(plan: SchemaPlan): string {
  const count = withoutRoutine(plan.steps).length;
  return `${count} ${count === 1 ? 'change' : 'changes'}`;
}

/** The foreign keys of a table that is created or dropped, and bookkeeping, go without saying. */
function withoutRoutine(steps: SchemaStep[]): SchemaStep[] {
  const whole = new Set(
    steps
      .filter(({ kind }) => kind === 'create-table' || kind === 'drop-table')
      .map(({ table }) => table),
  );
  const isRoutine = ({ kind, table, risk }: SchemaStep): boolean =>
    risk === 'safe' &&
    (kind === 'bookkeeping' || (kind.endsWith('foreign-key') && whole.has(table)));
  return steps.every(isRoutine) ? steps : steps.filter((step) => !isRoutine(step));
}

function impactOf({ impact, obstacle, up }: SchemaStep): string {
  if (obstacle) return '';
  return up.length === 0 ? "shares a later step's ALTER" : describeImpact(impact);
}

function shorten(summary: string): string {
  const line = summary.replace(/\s+/g, ' ');
  return line.length > LONGEST_SUMMARY ? `${line.slice(0, LONGEST_SUMMARY - 1)}…` : line;
}
