import type { EntityManager } from 'typeorm';
import { isMysqlFamily } from '../orm/sql/platform.js';
import { assertOptions, type OptionKinds } from '../support/assert-options.js';
import { BundleError } from '../support/bundle-error.js';
import { applyPlan, assertRunnable, type ApplyOptions } from './apply/apply-plan.js';
import { createOrUndo, onlyCreates } from './apply/create-or-undo.js';
import { admitPlan } from './apply/live-plan.js';
import { draftPlan, type DraftOptions } from './draft-plan.js';
import type { PlanOptions, SchemaPlan } from './model/plan.js';
import { judge, planSchema } from './plan-schema.js';
import { withSchemaRunner } from './apply/schema-runner.js';

export interface UpdateOptions extends Omit<PlanOptions, 'fromEmpty'>, ApplyOptions {}

export interface DropOptions extends Pick<ApplyOptions, 'aroundStep'> {
  /**
   * Also drops tables and views that no entity maps, and the migration history. `ignore_tables`
   * still holds.
   */
  fullDatabase?: boolean;
}

const APPLY: OptionKinds<ApplyOptions> = {
  allowDataLoss: 'flag',
  online: 'flag',
  aroundStep: 'value',
  onProgress: 'value',
  onWarning: 'value',
};
const UPDATE: OptionKinds<UpdateOptions> = {
  renames: 'value',
  complete: 'flag',
  filter: 'value',
  ...APPLY,
};
const REHEARSE_NOTHING: ReadonlySet<string> = new Set();
const DROP: OptionKinds<DropOptions> = { fullDatabase: 'flag', aroundStep: 'value' };

/**
 * Plans and applies the change, and gives the plan. Throws a `SchemaRefusedError`, having changed
 * nothing, unless every step may run.
 */
export async function updateSchema(
  em: EntityManager,
  options: UpdateOptions = {},
): Promise<SchemaPlan> {
  assertOptions('updateSchema', options, UPDATE);
  return planAndApply(
    em,
    { renames: options.renames, complete: options.complete, filter: options.filter },
    options,
  );
}

/**
 * Applies a plan made earlier, after checking that rows written since then do not stand in its way.
 */
export async function applySchemaPlan(
  em: EntityManager,
  plan: SchemaPlan,
  options: ApplyOptions = {},
): Promise<void> {
  assertOptions('applySchemaPlan', options, APPLY);
  assertRunnable(plan, options);
  await withSchemaRunner(em, (runner) => applyPlan(runner, plan, options, true));
}

/** Throws `ONLINE_REFUSED` unless the plan could be applied with `online`. It changes nothing. */
export async function assertOnline(
  em: EntityManager,
  plan: SchemaPlan,
  { allowDataLoss }: Pick<ApplyOptions, 'allowDataLoss'>,
): Promise<void> {
  await withSchemaRunner(em, (runner) => admitPlan(runner, plan, allowDataLoss));
}

/**
 * Creates the entities' tables and views. Throws, having changed nothing, if any of the tables
 * exists.
 */
export async function createSchema(
  em: EntityManager,
  options: Pick<ApplyOptions, 'aroundStep'> = {},
): Promise<SchemaPlan> {
  assertOptions('createSchema', options, { aroundStep: 'value' });
  return withSchemaRunner(em, async (runner) => {
    const draft = await draftPlan(em, runner, {}, REHEARSE_NOTHING);
    const existing = [...draft.comparison.pairs.values()]
      .filter(({ managed }) => managed)
      .map(({ origin }) => origin);
    if (existing.length > 0) {
      const names = `${existing.slice(0, 5).join(', ')}${existing.length > 5 ? ', …' : ''}`;
      throw new BundleError(
        'SCHEMA_EXISTS',
        `Nothing was created, because the database already has ${names}. ` +
          'Use schema:update (in code, updateSchema).',
      );
    }
    const untried = await judge(draft, runner);
    const isMysql = isMysqlFamily(untried.platform);
    if (isMysql && onlyCreates(untried) && (await createOrUndo(runner, untried, options)))
      return untried;
    // The rehearsal finds all that the server objects to, and refuses the plan with it.
    const plan = isMysql ? await judge(await draftPlan(em, runner, {}), runner) : untried;
    await applyPlan(runner, plan, { aroundStep: options.aroundStep });
    return plan;
  });
}

/** Drops the entities' tables and views with all their rows. */
export async function dropSchema(
  em: EntityManager,
  options: DropOptions = {},
): Promise<SchemaPlan> {
  assertOptions('dropSchema', options, DROP);
  return planAndApply(
    em,
    { drop: options.fullDatabase ? 'all' : 'mapped' },
    { allowDataLoss: true, aroundStep: options.aroundStep },
  );
}

export async function planDrop(em: EntityManager, options: DropOptions): Promise<SchemaPlan> {
  const draft: DraftOptions = { drop: options.fullDatabase ? 'all' : 'mapped' };
  return planSchema(em, draft);
}

export interface SchemaValidation {
  /** What is wrong with the entities, whatever the database holds. */
  mappingProblems: string[];
  /** Whether the database needs no change. */
  inSync: boolean;
  plan?: SchemaPlan;
}

export async function validateSchema(
  em: EntityManager,
  options: { skipMapping?: boolean; skipSync?: boolean } = {},
): Promise<SchemaValidation> {
  const plan = options.skipSync ? undefined : await planSchema(em);
  const mappingProblems = options.skipMapping ? [] : await findMappingProblems(em, plan);
  if (!plan) return { mappingProblems, inSync: true };
  return { mappingProblems, inSync: plan.steps.length === 0, plan };
}

/** A mapping is sound when its tables could be created in an empty database. */
async function findMappingProblems(em: EntityManager, drift?: SchemaPlan): Promise<string[]> {
  if (em.dataSource.entityMetadatas.length === 0)
    return ['No entities were found. Check the paths under doctrine.driver.'];
  // A table that matches its entity has shown that it can exist, and needs no rehearsal.
  const doubtful = drift && new Set(drift.steps.map(({ table }) => table));
  const { scripted } = await withSchemaRunner(em, (runner) =>
    draftPlan(em, runner, { fromEmpty: true }, doubtful),
  );
  return scripted.flatMap(({ change }) => change.obstacle ?? []);
}

function planAndApply(
  em: EntityManager,
  draft: DraftOptions,
  options: ApplyOptions,
): Promise<SchemaPlan> {
  return withSchemaRunner(em, async (runner) => {
    const plan = await judge(await draftPlan(em, runner, draft), runner);
    await applyPlan(runner, plan, options);
    return plan;
  });
}
