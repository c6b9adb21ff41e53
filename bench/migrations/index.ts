import assert from 'node:assert/strict';
import { heapGrowth } from '../peak-heap.js';
import { median, rounded, statementCount, type BenchOptions } from '../support.js';
import { COMMANDS, withProject, type ModuleType, type Tool } from './project.js';

const TOOLS = Object.keys(COMMANDS) as Tool[];
const COUNTER = [
  'CREATE TABLE counter (id INT PRIMARY KEY, n INT)',
  'INSERT INTO counter VALUES (1, 100)',
];

const counting = (count: number) => [
  COUNTER,
  ...Array.from({ length: count - 1 }, () => ['UPDATE counter SET n = n + 1']),
];

/** The tools find nothing to do, in turn, each in a new process. */
function nothingToDo(url: string, type: ModuleType, migrations: number, rounds: number) {
  return withProject(
    url,
    { type, entities: 200, migrations: counting(migrations) },
    async ({ migrate, counter }) => {
      const applying = await migrate('typeorm-bundle');
      const times: Record<Tool, number[]> = {
        'TypeORM CLI': [],
        'typeorm-bundle': [],
        'typeorm-bundle -d': [],
      };
      const statements: Partial<Record<Tool, number>> = {};
      for (let round = 0; round < rounds; round++) {
        for (const tool of round % 2 ? TOOLS : TOOLS.toReversed()) {
          const before = await statementCount(url);
          const { code, milliseconds } = await migrate(tool);
          assert.equal(code, 0, `${tool} failed`);
          times[tool].push(milliseconds);
          // The counter is the server's, so the least is the one that no other client has added to.
          statements[tool] = Math.min(
            statements[tool] ?? Infinity,
            (await statementCount(url)) - before - 1,
          );
        }
      }
      assert.equal(await counter(), 99 + migrations);
      return {
        applying: applying.milliseconds,
        stock: median(times['TypeORM CLI']),
        bundle: median(times['typeorm-bundle']),
        fromDataSource: median(times['typeorm-bundle -d']),
        statements,
      };
    },
  );
}

/** A project of its own, so that watching the heap slows no timed run. */
function heapOf(url: string, migrations: number) {
  return withProject(
    url,
    { entities: 1, migrations: counting(migrations) },
    async ({ heapToMigrate, counter }) => {
      const peaks = { applying: heapToMigrate(), idle: heapToMigrate() };
      assert.equal(await counter(), 99 + migrations);
      return peaks;
    },
  );
}

/** Five deploys at once of a migration that takes two seconds and doubles 100. */
function simultaneousDeploys(url: string, tool: Tool) {
  const migrations = [['DO SLEEP(2)', 'UPDATE counter SET n = n * 2']];
  return withProject(
    url,
    { entities: 1, migrations, before: COUNTER },
    async ({ migrate, counter }) => {
      const runs = await Promise.all(Array.from({ length: 5 }, () => migrate(tool)));
      return {
        'n, should be 200': await counter(),
        'exit codes': runs.map(({ code }) => code).join(' '),
      };
    },
  );
}

/** Three attempts at a migration that doubles 100 and then fails at a schema change. */
function retriedFailure(url: string, tool: Tool) {
  const migrations = [['UPDATE counter SET n = n * 2', 'ALTER TABLE no_such_table ADD x INT']];
  return withProject(
    url,
    { entities: 1, migrations, before: COUNTER },
    async ({ migrate, counter }) => {
      const runs = [await migrate(tool), await migrate(tool), await migrate(tool)];
      return {
        'n, should be 200': await counter(),
        'exit codes': runs.map(({ code }) => code).join(' '),
      };
    },
  );
}

export default async function run({ url, quick }: BenchOptions): Promise<void> {
  const [few, many] = quick ? [10, 100] : [100, 1000];
  const rounds = quick ? 3 : 21;
  const small = await nothingToDo(url, 'module', few, rounds);
  const large = await nothingToDo(url, 'module', many, rounds);
  const commonJs = await nothingToDo(url, 'commonjs', few, rounds);

  console.log(
    'migrate with nothing to do: 200 entities, cold process, median ms (target: at most 1x)',
  );
  const row = ({ stock, bundle, fromDataSource, statements }: typeof small) => ({
    'TypeORM CLI': Math.round(stock),
    'typeorm-bundle': Math.round(bundle),
    ratio: rounded(bundle / stock),
    'ratio with -d': rounded(fromDataSource / stock),
    statements: `${statements['TypeORM CLI']} and ${statements['typeorm-bundle']}`,
  });
  console.table({
    [`${few} migrations`]: row(small),
    [`${many} migrations`]: row(large),
    [`${few} migrations, CommonJS`]: row(commonJs),
  });

  console.log('typeorm-bundle at ten times the migrations, ms (target: at most 10x)');
  const growth = (a: number, b: number) => ({
    few: Math.round(a),
    many: Math.round(b),
    ratio: rounded(b / a),
  });
  console.table({
    'apply all': growth(small.applying, large.applying),
    'nothing to do': growth(small.bundle, large.bundle),
  });

  console.log('Its peak heap (target: at most 10x)');
  const [less, more] = [await heapOf(url, few), await heapOf(url, many)];
  console.table({
    'apply all': heapGrowth(less.applying, more.applying),
    'nothing to do': heapGrowth(less.idle, more.idle),
  });

  for (const [title, scenario] of [
    ['Five deploys at once', simultaneousDeploys],
    ['A half-applied migration, tried three times', retriedFailure],
  ] as const) {
    const results = {
      'TypeORM CLI': await scenario(url, 'TypeORM CLI'),
      'typeorm-bundle': await scenario(url, 'typeorm-bundle'),
    };
    assert.equal(results['typeorm-bundle']['n, should be 200'], 200);
    console.log(title);
    console.table(results);
  }
}
