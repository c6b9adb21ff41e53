import assert from 'node:assert/strict';
import { createSchema, planSchema } from 'typeorm-bundle/schema';
import {
  manyToOne,
  table,
  varchar,
  type ColumnOptions,
} from '../../test/schema/support/entities.js';
import { peakHeapOf } from '../peak-heap.js';
import { median, withDatabase } from '../support.js';
import { timed, withBundle } from './database.js';
import { withProject } from './project.js';

const KEY = varchar(255, { collation: 'utf8mb4_bin' });

function entities(id: ColumnOptions, name: ColumnOptions) {
  return [
    table('owner', { id: { ...id, primary: true }, name }),
    table('item', {}, { relations: { owner: manyToOne('owner') } }),
  ];
}

const CHANGES = {
  'Widen a varchar': entities(KEY, varchar(800)),
  'Shorten a varchar': entities(KEY, varchar(20)),
  'Add a unique index': entities(KEY, varchar(700, { unique: true })),
  'Change the collation of a referenced key': entities(
    varchar(255, { collation: 'utf8mb4_general_ci' }),
    varchar(700),
  ),
};

/**
 * Median milliseconds to plan each change over this many rows in each table, and the highest peak
 * heap of a command that plans one.
 */
export function measureChecking(
  server: string,
  rows: number,
  rounds: number,
): Promise<{ times: Record<string, number>; heap: number }> {
  return withDatabase(server, async (url) => {
    await withBundle(url, entities(KEY, varchar(700)), async (em) => {
      await createSchema(em);
      for (let start = 0; start < rows; start += 5000) {
        const ids = Array.from({ length: Math.min(5000, rows - start) }, (_, n) => start + n);
        await em.query('INSERT INTO owner VALUES ?', [ids.map((id) => [`key${id}`, `name${id}`])]);
        await em.query('INSERT INTO item VALUES ?', [ids.map((id) => [id, `key${id}`])]);
      }
    });
    const results: Record<string, number> = {};
    let heap = 0;
    for (const [name, after] of Object.entries(CHANGES)) {
      results[name] = await withBundle(url, after, async (em) => {
        const plan = async () =>
          assert.deepEqual(
            [...new Set((await planSchema(em)).steps.map(({ risk }) => risk))],
            ['safe'],
          );
        const times: number[] = [];
        for (let round = 0; round < rounds; round++) times.push(await timed(plan));
        return median(times);
      });
      heap = Math.max(
        heap,
        await withProject(url, after, (root) => peakHeapOf(root, 'schema:update')),
      );
    }
    return { times: results, heap };
  });
}
