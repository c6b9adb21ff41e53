import type { QueryRunner } from 'typeorm';
import { isLockTimeout } from '../../orm/sql/database-errors.js';
import type { SchemaPlan, SchemaStep } from '../model/plan.js';
import { quoteTable } from '../statements/cursor.js';
import { readDefinition } from '../statements/definition.js';
import { isAnswer, isDenied } from '../statements/server-errors.js';
import { applyPlan, type ApplyOptions } from './apply-plan.js';

/** Whether a plan touches nothing that exists, so that it can be taken back whole. */
export function onlyCreates({ steps }: SchemaPlan): boolean {
  return steps.every(({ kind }) => /^(create-.*|add-foreign-key|bookkeeping)$/.test(kind));
}

/**
 * MySQL: applies such a plan without a rehearsal, which would make every table twice. If the server
 * rejects a step, it removes what the others made and resolves to false.
 */
export async function createOrUndo(
  runner: QueryRunner,
  plan: SchemaPlan,
  { aroundStep = (_step, run) => run() }: Pick<ApplyOptions, 'aroundStep'>,
): Promise<boolean> {
  const done: SchemaStep[] = [];
  try {
    await applyPlan(runner, plan, {
      aroundStep: (step, run) => aroundStep(step, () => run().then(() => void done.push(step))),
    });
    return true;
  } catch (error) {
    const isRejected = isAnswer(error) && !isDenied(error) && !isLockTimeout(error);
    if (!isRejected || (await hasRows(runner, done))) throw error;
    for (const sql of done.toReversed().flatMap(({ down }) => down)) await runner.query(sql);
    return false;
  }
}

async function hasRows(runner: QueryRunner, steps: SchemaStep[]): Promise<boolean> {
  for (const { up } of steps.filter(({ kind }) => kind === 'create-table')) {
    const table = readDefinition(up[0] ?? '')?.table;
    const rows = table && (await runner.query(`SELECT 1 FROM ${quoteTable(table)} LIMIT 1`));
    if (rows?.length !== 0) return true;
  }
  return false;
}
