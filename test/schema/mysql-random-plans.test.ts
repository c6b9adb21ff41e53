import fc from 'fast-check';
import type { EntityManager } from 'typeorm';
import { planSchema, updateSchema, type UpdateOptions } from 'typeorm-bundle/schema';
import { expect, test } from 'vitest';
import { createDatabase } from '../support/database.js';
import { accountWith } from './support/accounts.js';
import { table } from './support/entities.js';
import { entitiesOf, insertsFor, randomPlan } from './support/random-plans.js';
import { connect, snapshot, summaries } from './support/scenario.js';

const numRuns = Number(process.env.RANDOM_PLANS ?? 6);
const seed = Number(process.env.RANDOM_PLANS_SEED ?? 1);

/** Resolves to whether the plan was applied. */
async function expectAllOrNothing(em: EntityManager, options: UpdateOptions): Promise<boolean> {
  const original = await snapshot(em);
  const error = await updateSchema(em, options).then(
    () => undefined,
    (thrown) => thrown,
  );
  if (error && error.code !== 'SCHEMA_BLOCKED') throw error;
  if (error) expect(await snapshot(em)).toEqual(original);
  else expect(summaries(await planSchema(em, options))).toEqual([]);
  return !error;
}

/** A row or an option that the random table has no room for is left out. */
function unlessRejected(error: { driverError?: { sqlState?: string } }): void {
  if (!error.driverError?.sqlState) throw error;
}

test.each([...fc.sample(randomPlan, { numRuns, seed }).entries()])(
  'random plan %i applies and settles, or changes nothing',
  async (number, { before, after, renamed, isCompact }) => {
    // Every other plan is rehearsed inside the database, by an account that can create no other.
    const database = await createDatabase();
    const url = number % 2 ? await accountWith('ALL', database) : database;
    const old = await connect(url, entitiesOf(before));
    if (!(await expectAllOrNothing(old, {}))) return;
    const options = isCompact ? ['ALTER TABLE item ROW_FORMAT=COMPACT'] : [];
    for (const sql of [...options, ...insertsFor(before)])
      await old.query(sql).catch(unlessRejected);

    const em = await connect(url, [table('first'), ...entitiesOf(after, renamed)]);
    const renames = renamed ? { [`item.${renamed}`]: 'z' } : {};
    await expectAllOrNothing(em, { renames, complete: true, allowDataLoss: true });
  },
);
