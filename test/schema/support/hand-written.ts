import type { EntityManager } from 'typeorm';
import { createSchema, planSchema, updateSchema, type UpdateOptions } from 'typeorm-bundle/schema';
import { expect } from 'vitest';
import { createDatabase, queryMysql } from '../../support/database.js';
import { tablesOf } from './inspect.js';
import { connect, summaries, undo } from './scenario.js';

/** A manager of `entities` on a database that `ddl` made. */
export async function handWritten(ddl: string, entities: any[]): Promise<EntityManager> {
  const url = await createDatabase();
  await queryMysql(url, ddl);
  return connect(url, entities);
}

/** The server's own text of every table and view, but for counters and the database's name. */
export async function shown(em: EntityManager): Promise<string> {
  const texts: string[] = [];
  for (const name of await tablesOf(em)) {
    const [row] = await em.query(`SHOW CREATE TABLE ${em.dataSource.driver.escape(name)}`);
    texts.push(row['Create Table'] ?? row['Create View']);
  }
  return texts.join('\n').replace(/ AUTO_INCREMENT=\d+|`bundle_test_\w+`\./g, '');
}

/** The entities need no change in what `ddl` made, and make the very same in an empty database. */
export async function expectExact(ddl: string, entities: any[]): Promise<void> {
  const em = await handWritten(ddl, entities);
  const plan = await planSchema(em, { complete: true });
  expect([...summaries(plan), ...plan.warnings]).toEqual([]);

  const fresh = await connect(await createDatabase(), entities);
  await createSchema(fresh);
  expect(await shown(fresh)).toBe(await shown(em));
  expect(summaries(await planSchema(fresh))).toEqual([]);
}

/** Applies the plan, which must settle, and whose rollback must restore every line. */
export async function changeAndUndo(ddl: string, entities: any[], options: UpdateOptions = {}) {
  const em = await handWritten(ddl, entities);
  const lines = async () => (await shown(em)).split(/ ?,?\n/).sort();
  const original = await lines();
  const plan = await updateSchema(em, options);
  const after = await shown(em);
  expect(plan.steps).not.toEqual([]);
  expect(summaries(await planSchema(em, options))).toEqual([]);
  await undo(em, plan);
  expect(await lines()).toEqual(original);
  return { plan, after };
}
