import type { QueryRunner } from 'typeorm';
import { runtimeOf } from '../../orm/ambient/runtime.js';
import { LiveTables } from '../live/live-tables.js';
import { isDrop, passedChecks, sharedSteps } from '../model/plan.js';
import type { SchemaPlan, SchemaStep } from '../model/plan.js';
import { admitOnline, assertCanBeOnline, type Candidate } from '../online/admit.js';
import { scopeOf } from '../read/scope.js';
import { DEFAULT_LOCK_TIMEOUT } from './session.js';

export interface LiveSettings {
  /** Permits destructive steps, never blocked ones. */
  allowDataLoss?: boolean;
  /**
   * MySQL: no step may hold writers up for more than a moment. One that would is handed to
   * pt-online-schema-change, or the plan is refused.
   */
  online?: boolean;
  /** MySQL: told about once a second what a step is waiting for, or how far it has come. */
  onProgress?: (note: string) => void;
  /** Told when a safeguard is not available. By default that goes to the manager's logger. */
  onWarning?: (message: string) => void;
}

const CONSENT = 'To drop it whatever it holds by then, pass --allow-data-loss.';

/**
 * What sends a MySQL plan's statements. Under `online`, it first refuses a plan that would block.
 */
export async function openLiveTables(
  runner: QueryRunner,
  plan: SchemaPlan,
  { allowDataLoss, online, onProgress, onWarning }: LiveSettings,
): Promise<LiveTables> {
  const warn = onWarning ?? ((message) => runtimeOf(runner.manager)?.warn(message));
  const live = new LiveTables({
    timeout: scopeOf(runner.manager).lockTimeout ?? DEFAULT_LOCK_TIMEOUT,
    forTool: online ? await admitPlan(runner, plan, allowDataLoss) : undefined,
    onProgress,
    warn,
  });
  const guarded = plan.steps.filter((step) => !(online && isAcceptedDrop(step, allowDataLoss)));
  live.protect(guarded.flatMap(passedChecks));
  if (online) for (const warning of warningsAboutKeys(plan)) warn(warning);
  return live;
}

/** Both ends of a key cannot change at once, and online the time between them can be long. */
function warningsAboutKeys({ steps }: SchemaPlan): string[] {
  const isPutBack = ({ table, name }: SchemaStep): boolean =>
    steps.some(
      (step) => step.kind === 'add-foreign-key' && step.table === table && step.name === name,
    );
  return steps
    .filter((step) => step.kind === 'drop-foreign-key' && isPutBack(step))
    .map(
      ({ table, name }) =>
        `The foreign key ${name} of ${table} is absent until the last steps. ` +
        'Meanwhile nothing cascades through it, and an orphan would keep it from coming back.',
    );
}

/** As `admitOnline`, for the statements of a plan. */
export async function admitPlan(
  runner: QueryRunner,
  plan: SchemaPlan,
  allowDataLoss: boolean | undefined,
): Promise<Set<string>> {
  assertCanBeOnline(runner);
  const isExempt = (step: SchemaStep): boolean => isAcceptedDrop(step, allowDataLoss);
  const candidates = sharedSteps(plan.steps).flatMap((steps) => candidatesOf(steps, isExempt));
  return admitOnline(runner, candidates);
}

/** With consent, a drop has no need to keep writers out while it looks for their values. */
function isAcceptedDrop(step: SchemaStep, allowDataLoss = false): boolean {
  return allowDataLoss && isDrop(step);
}

function candidatesOf(steps: SchemaStep[], isExempt: (step: SchemaStep) => boolean): Candidate[] {
  const last = steps.at(-1);
  if (!last) return [];
  // The server is asked again when the statement runs, and refuses then if this was too hopeful.
  const isFree = steps.every(isExempt) && /^in/.test(last.impact.algorithm);
  return last.up.map((sql) => ({
    sql,
    label: `${last.table}: ${steps.map(({ summary }) => summary).join('; ')}`,
    cost: isFree ? { ...last.impact, blocks: 'nothing' } : last.impact,
    dependsOnRows: steps.some(({ checks }) => checks.length > 0),
    remedy: steps.every(isDrop) && !steps.every(isExempt) ? CONSENT : undefined,
  }));
}
