import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import type { EntitySchema } from 'typeorm';
import { createSchema, planSchema } from 'typeorm-bundle/schema';
import { manyToOne, table, varchar } from '../../test/schema/support/entities.js';
import { peakHeapOf } from '../peak-heap.js';
import { CHECKOUT, median, withDatabase } from '../support.js';
import { timed, withBundle, withStock } from './database.js';
import { withProject } from './project.js';

type Contender = () => Promise<void>;

/** Each table has eight columns, two indexes and a foreign key. */
function tables(count: number): EntitySchema[] {
  return Array.from({ length: count }, (_, n) =>
    table(
      `thing${n}`,
      {
        id: { type: 'int', primary: true, generated: true },
        code: varchar(40, { unique: true }),
        name: varchar(200),
        note: { type: 'text', nullable: true },
        state: { type: 'enum', enum: ['new', 'done'], default: 'new' },
        stock: { type: 'int', default: 0 },
        created: { type: 'datetime', createDate: true },
      },
      {
        relations: { parent: manyToOne(`thing${n >> 1}`) },
        indices: [{ columns: ['state', 'name'] }],
      },
    ),
  );
}

async function race(rounds: number, contenders: Contender[]): Promise<number[]> {
  const times = new Map(contenders.map((contender) => [contender, [] as number[]]));
  for (let round = 0; round < rounds; round++) {
    for (const contender of round % 2 ? contenders : contenders.toReversed())
      times.get(contender)!.push(await timed(contender));
  }
  return [...times.values()].map(median);
}

/** `typeorm schema:log` and `typeorm-bundle schema:update`, each in a new process. */
function raceCommands(root: string, rounds: number): Promise<number[]> {
  const command =
    (expected: RegExp, script: string, ...args: string[]) =>
    async () =>
      assert.match(
        (
          await promisify(execFile)(process.execPath, [join(CHECKOUT, script), ...args], {
            cwd: root,
          })
        ).stdout,
        expected,
      );
  return race(rounds, [
    command(/up to date/, 'node_modules/typeorm/cli.js', 'schema:log', '-d', 'data-source.js'),
    command(/^Nothing to update/, 'dist/cli/main.js', 'schema:update'),
  ]);
}

/** Median milliseconds to find that nothing has changed, TypeORM's first, and the peak heap of our command. */
export function measurePlanning(
  server: string,
  count: number,
  rounds: number,
): Promise<{ times: Record<'call' | 'command', number[]>; heap: number }> {
  const entities = tables(count);
  return withDatabase(server, (url) =>
    withBundle(url, entities, async (em) => {
      await createSchema(em);
      const call = await withStock(url, entities, (source) =>
        race(rounds, [
          async () =>
            assert.deepEqual((await source.driver.createSchemaBuilder().log()).upQueries, []),
          async () => assert.deepEqual((await planSchema(em)).steps, []),
        ]),
      );
      return withProject(url, entities, async (root) => {
        const command = await raceCommands(root, rounds);
        return { times: { call, command }, heap: peakHeapOf(root, 'schema:update') };
      });
    }),
  );
}
