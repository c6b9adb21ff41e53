import { mysqlTable } from 'typeorm-bundle';
import { planSchema, updateSchema } from 'typeorm-bundle/schema';
import { expect, it } from 'vitest';
import { table, varchar } from '../schema/support/entities.js';
import { connect, snapshot, summaries, undo } from '../schema/support/scenario.js';
import { databaseWith } from './support/pulled.js';

async function expectToSettle(sql: string, entity: unknown): Promise<void> {
  const em = await connect(await databaseWith(sql), [entity]);
  const before = await snapshot(em);
  const plan = await updateSchema(em);
  expect(plan.steps).not.toEqual([]);
  expect(summaries(await planSchema(em))).toEqual([]);
  await undo(em, plan);
  expect(await snapshot(em)).toEqual(before);
}

it('settles after a column is narrowed to the stated prefix of its keys', async () => {
  const parts = [{ column: 'slug', length: 20 }];
  await expectToSettle(
    `CREATE TABLE page (
       id int, slug varchar(30), PRIMARY KEY (id, slug(20)), KEY by_slug (slug(20)))`,
    mysqlTable(table('page', { slug: { ...varchar(20), primary: true, nullable: false } }), {
      primaryKey: { parts: ['id', ...parts] },
      indexes: [{ name: 'by_slug', parts }],
    }),
  );
});

it.each([
  ['its table', 'CHARSET binary', {}],
  ['itself', '', { charset: 'binary' }],
])('settles after text is added that %s makes binary', async (_case, options, stated) => {
  await expectToSettle(
    `CREATE TABLE page (id int PRIMARY KEY) ${options}`,
    table('page', {
      slug: { ...varchar(20), ...stated, default: 'new' },
      code: { type: 'char', length: 3, nullable: true, ...stated },
      body: { type: 'mediumtext', nullable: true, ...stated },
      state: { type: 'enum', enum: ['a', 'b'], nullable: true, ...stated },
    }),
  );
});
