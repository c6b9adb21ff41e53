import { planSchema, updateSchema } from 'typeorm-bundle/schema';
import { describe, expect, test } from 'vitest';
import { PLATFORMS } from '../support/database.js';
import { item, values } from './support/entities.js';
import { prepare, run } from './support/scenario.js';
import { server } from './support/server.js';

describe.each(PLATFORMS)('checks on %s', (platform) => {
  test('a check is created, and is blocked by the rows that break it', async () => {
    const after = item(
      { type: 'int' },
      { checks: [{ name: 'positive', expression: 'value > 0 AND value <> 13' }] },
    );
    const { em } = await prepare({
      platform,
      before: item({ type: 'int' }),
      sql: values(1, -1),
      after,
    });
    const plan = await planSchema(em);
    if (platform === 'mysql' && !server.hasChecks)
      return expect(plan).toMatchObject({
        platform: 'mysql',
        steps: [],
        warnings: [expect.stringContaining('CHECK')],
      });
    expect(plan.steps).toMatchObject([{ kind: 'add-check', risk: 'blocked', keys: ['id 2'] }]);
    await run(em, 'DELETE FROM item WHERE id = 2');
    await updateSchema(em);
    await expect(run(em, 'INSERT INTO item VALUES (3, 13)')).rejects.toThrow(/positive/);
    expect((await planSchema(em)).steps).toEqual([]);
  });
});
