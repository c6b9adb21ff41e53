import assert from 'node:assert/strict';
import { found } from '../../test/support/found.js';
import { heapGrowth } from '../peak-heap.js';
import type { BenchOptions } from '../support.js';
import { measureChecking } from './checking.js';
import { compareOutcomes } from './outcomes.js';
import { measurePlanning } from './planning.js';

const ms = (value: number) => `${Math.round(value)} ms`;
const times = (ratio: number) => `${ratio.toFixed(2)}×`;

export default async function run({ url, quick }: BenchOptions): Promise<void> {
  const rounds = quick ? 1 : 5;

  console.log('An entity changes, with rows in its table: synchronize() beside updateSchema()');
  const outcomes = await compareOutcomes(url);
  console.table(outcomes);
  for (const [name, outcome] of Object.entries(outcomes))
    assert.match(outcome['typeorm-bundle'], /^(applied|refused)/, name);

  console.log('Planning unchanged tables');
  const planning: Record<string, object> = {};
  const tables = {
    20: await measurePlanning(url, 20, rounds),
    200: await measurePlanning(url, 200, rounds),
  };
  for (const [count, measured] of Object.entries(tables)) {
    for (const [way, [stock, bundle]] of Object.entries(measured.times)) {
      planning[`${count} tables, ${way}`] = {
        TypeORM: ms(stock),
        'typeorm-bundle': ms(bundle),
        ratio: times(bundle / stock),
      };
    }
  }
  console.table(planning);

  console.log('Checking the rows');
  const rows = quick ? 2_000 : 20_000;
  const [few, many] = [
    await measureChecking(url, rows, rounds),
    await measureChecking(url, rows * 10, rounds),
  ];
  const growth = (small: number, large: number) => ({
    [`${rows} rows`]: ms(small),
    [`${rows * 10} rows`]: ms(large),
    growth: times(large / small),
  });
  const checks = Object.entries(few.times).map(([name, small]) => {
    const large = found(many.times[name], name);
    return [name, growth(small, large)];
  });
  console.table(Object.fromEntries(checks));

  console.log('Peak heap of schema:update at ten times the size (target: at most 10x)');
  console.table({
    '20 tables': heapGrowth(tables[20].heap, tables[200].heap),
    [`${rows} rows`]: heapGrowth(few.heap, many.heap),
  });
}
