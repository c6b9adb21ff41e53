import assert from 'node:assert/strict';
import { fork, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import {
  CLI,
  createFoo,
  median,
  rounded,
  statementCount,
  withDatabase,
  type BenchOptions,
} from '../support.js';

const BATCH = 500;

/** Runs the two in turn, and gives their medians and the median ratio of each round's pair. */
async function compare(
  rounds: number,
  baseline: () => Promise<number> | number,
  ours: typeof baseline,
) {
  const pairs: [number, number][] = [];
  for (let round = 0; round < rounds; round++) {
    // The order alternates, so that neither always runs on a warmer machine.
    if (round % 2) pairs.push([await baseline(), await ours()]);
    else {
      const ourTime = await ours();
      pairs.push([await baseline(), ourTime]);
    }
  }
  return {
    baseline: Math.round(median(pairs.map(([first]) => first))),
    'typeorm-bundle': Math.round(median(pairs.map(([, second]) => second))),
    ratio: rounded(median(pairs.map(([first, second]) => second / first))),
  };
}

async function startFinder(contender: string, url: string) {
  const child = fork(new URL('finder.js', import.meta.url), [contender, url]);
  const exited = once(child, 'exit');
  const reply = () =>
    Promise.race([
      once(child, 'message'),
      exited.then(() => Promise.reject(new Error(`The ${contender} finder stopped.`))),
    ]);
  await reply();
  const find = async (count = BATCH): Promise<number> => {
    child.send(count);
    const [microseconds] = await reply();
    return microseconds;
  };
  await find(10 * BATCH);
  const before = await statementCount(url);
  await find();
  return {
    find,
    statements: rounded(((await statementCount(url)) - before) / BATCH, 1),
    stop: () => (child.disconnect(), exited),
  };
}

async function findOneBy(url: string, rounds: number) {
  await createFoo(url);
  const [bare, bundle] = [await startFinder('bare', url), await startFinder('bundle', url)];
  try {
    return {
      ...(await compare(rounds, bare.find, bundle.find)),
      target: 1.05,
      statements: `${bare.statements} and ${bundle.statements}`,
    };
  } finally {
    await Promise.all([bare.stop(), bundle.stop()]);
  }
}

function timeNode(args: string[], expected: RegExp): number {
  const start = performance.now();
  const { stdout } = spawnSync(process.execPath, args, { encoding: 'utf8' });
  assert.match(stdout, expected);
  return performance.now() - start;
}

export default async function run({ url, quick }: BenchOptions): Promise<void> {
  const rounds = quick ? 7 : 61;
  const help = await compare(
    rounds,
    () => timeNode(['-e', 'console.log(1)'], /1/),
    () => timeNode([CLI, '--help'], /schema:update/),
  );
  console.table({
    'findOneBy, µs, beside a bare DataSource': await withDatabase(url, (database) =>
      findOneBy(database, rounds),
    ),
    '--help, ms, beside bare node': { ...help, target: 2 },
  });
}
