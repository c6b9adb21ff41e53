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

type Pair<T> = [T, T];
type Contender = () => Promise<void>;

/** Each table has eight columns, two indexes and a foreign key. */
export function tables(count: number): EntitySchema[] {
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

/** The median milliseconds of two contenders that take turns in going first. */
export async function race(
  rounds: number,
  [first, second]: Pair<Contender>,
): Promise<Pair<number>> {
  const one = { run: first, times: [] as number[] };
  const other = { run: second, times: [] as number[] };
  for (let round = 0; round < rounds; round++) {
    for (const { run, times } of round % 2 ? [one, other] : [other, one])
      times.push(await timed(run));
  }
  return [median(one.times), median(other.times)];
}

/** `typeorm schema:log` and `typeorm-bundle schema:update`, each in a new process. */
function raceCommands(root: string, rounds: number): Promise<Pair<number>> {
  const command =
    (expected: RegExp, script: string, ...args: string[]) =>
    async () => {
      const words = [join(CHECKOUT, script), ...args];
      const { stdout } = await promisify(execFile)(process.execPath, words, { cwd: root });
      assert.match(stdout, expected);
    };
  return race(rounds, [
    command(/up to date/, 'node_modules/typeorm/cli.js', 'schema:log', '-d', 'data-source.js'),
    command(/^Nothing to update/, 'dist/cli/main.js', 'schema:update'),
  ]);
}

/**
 * Median milliseconds to find that nothing has changed, TypeORM's first, and the peak heap of our
 * command.
 */
export function measurePlanning(
  server: string,
  count: number,
  rounds: number,
): Promise<{ times: Record<'call' | 'command', Pair<number>>; heap: number }> {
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
