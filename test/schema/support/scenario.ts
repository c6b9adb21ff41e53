import type { EntityManager } from 'typeorm';
import {
  createSchema,
  planSchema,
  updateSchema,
  type SchemaPlan,
  type SchemaStep,
  type UpdateOptions,
} from 'typeorm-bundle/schema';
import { expect } from 'vitest';
import { createDatabase, type TestPlatform } from '../../support/database.js';
import { openManager } from '../../support/manager.js';
import { definitionsOf, rowsOf, type Rows } from './inspect.js';

export interface Scenario {
  platform?: TestPlatform;
  /** The entities that the database was made for. */
  before: any[];
  /** SQL to run on it. Names in double quotes work on every platform. */
  sql?: string | string[];
  /** The entities now; by default the same. */
  after?: any[];
  /** The `schema` settings. */
  settings?: object;
}

export async function connect(
  url: string,
  entities: any[],
  settings?: object,
): Promise<EntityManager> {
  const config = settings && { doctrine: { configuration: { orm_default: { schema: settings } } } };
  return (await openManager({ url, entities, config })).em;
}

export async function run(em: EntityManager, sql: string | string[] = []): Promise<void> {
  const quoted = (text: string) =>
    text.replace(/'(?:[^']|'')*'|"(\w+)"/g, (match, name) =>
      name ? em.dataSource.driver.escape(name) : match,
    );
  for (const statement of [sql].flat()) await em.query(quoted(statement));
}

/** A database made for `before`, and a manager of `after` on it. */
export async function prepare({ platform, before, sql, after = before, settings }: Scenario) {
  const url = await createDatabase(platform);
  const old = await connect(url, before);
  await createSchema(old);
  await run(old, sql);
  return {
    url,
    old,
    em: after === before && !settings ? old : await connect(url, after, settings),
  };
}

export async function snapshot(em: EntityManager) {
  return { definitions: await definitionsOf(em), rows: await rowsOf(em) };
}

/**
 * Applies the change without consent to lose data. The rows must be as they were (or as `rows`
 * says), the schema that of a new database, and the next plan empty. Then `down` must bring
 * everything back.
 */
export async function expectKept(
  scenario: Scenario,
  { rows, ...options }: UpdateOptions & { rows?: Rows } = {},
): Promise<SchemaPlan> {
  const { em } = await prepare(scenario);
  const original = await snapshot(em);
  expect(Object.values(original.rows).flat(), 'rows to keep').not.toEqual([]);

  const plan = await updateSchema(em, options);
  expect(plan.steps).not.toEqual([]);
  expect(await rowsOf(em)).toEqual({ ...(rows ?? original.rows) });
  expect((await planSchema(em, options)).steps).toEqual([]);
  const fresh = await prepare({
    platform: scenario.platform,
    before: scenario.after ?? scenario.before,
  });
  expect(await definitionsOf(em)).toEqual(await definitionsOf(fresh.em));

  await undo(em, plan);
  expect(await snapshot(em)).toEqual(original);
  return plan;
}

export async function undo(em: EntityManager, plan: SchemaPlan): Promise<void> {
  const runner = em.dataSource.createQueryRunner();
  await runner.beforeMigration();
  try {
    for (const statement of plan.steps.toReversed().flatMap(({ down }) => down))
      await runner.query(statement);
  } finally {
    await runner.afterMigration();
    await runner.release();
  }
}

/**
 * The update must be refused with nothing changed; a blocked one even with consent. Gives the step
 * at fault.
 */
export async function expectRefused(
  risk: 'destructive' | 'blocked',
  scenario: Scenario,
  options: UpdateOptions = {},
) {
  const { em } = await prepare(scenario);
  const original = await snapshot(em);
  const error = await updateSchema(em, { ...options, allowDataLoss: risk === 'blocked' }).catch(
    (thrown) => thrown,
  );
  expect(error).toMatchObject({
    code: risk === 'blocked' ? 'SCHEMA_BLOCKED' : 'DATA_LOSS_REFUSED',
    exitCode: 3,
  });
  expect(await snapshot(em)).toEqual(original);
  const step: SchemaStep = error.plan.steps.find((each: SchemaStep) => each.risk === risk);
  return { em, step };
}

/** As `expectRefused`, and then applies the change with consent. Gives the rows that are left. */
export async function expectNeedsConsent(scenario: Scenario, options: UpdateOptions = {}) {
  const { em, step } = await expectRefused('destructive', scenario, options);
  await updateSchema(em, { ...options, allowDataLoss: true });
  expect((await planSchema(em, options)).steps).toEqual([]);
  return { step, rows: await rowsOf(em) };
}

export function summaries({ steps }: SchemaPlan): string[] {
  return steps.map(({ table, summary }) => `${table}: ${summary}`);
}
