import {
  applySchemaPlan,
  createSchema,
  dropSchema,
  planSchema,
  updateSchema,
} from 'typeorm-bundle/schema';
import { expect, test } from 'vitest';
import { item, table, values, varchar } from './support/entities.js';
import { prepare, snapshot } from './support/scenario.js';

test('a mistaken option is refused before anything changes', async () => {
  const { em } = await prepare({
    before: item(varchar(5)),
    sql: values("'a'"),
    after: [table('item', {})],
  });
  const original = await snapshot(em);
  const plan = await planSchema(em);
  await expect(updateSchema(em, { allowDataLoss: true, dryRun: true } as never)).rejects.toThrow(
    'updateSchema() has no option "dryRun"',
  );
  await expect(updateSchema(em, { allowDataLoss: 'false' } as never)).rejects.toThrow(
    '"allowDataLoss" as true or false, not a string',
  );
  await expect(applySchemaPlan(em, plan, { allowDataLoss: '0' } as never)).rejects.toMatchObject({
    code: 'ARGUMENT_INVALID',
  });
  await expect(createSchema(em, { dumpSql: true } as never)).rejects.toMatchObject({
    code: 'ARGUMENT_INVALID',
  });
  await expect(dropSchema(em, { force: false } as never)).rejects.toMatchObject({
    code: 'ARGUMENT_INVALID',
  });
  expect(await snapshot(em)).toEqual(original);
});
