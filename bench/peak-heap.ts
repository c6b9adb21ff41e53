import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { captured } from '../test/support/found.js';
import { CLI, rounded } from './support.js';

const REPORTER = new URL('report-peak-heap.js', import.meta.url).href;

/**
 * Runs a command of the CLI in the project at `root`, and gives the most heap it used, in
 * megabytes.
 */
export function peakHeapOf(root: string, command: string): number {
  const { stdout, stderr } = spawnSync(process.execPath, ['--import', REPORTER, CLI, command], {
    cwd: root,
    encoding: 'utf8',
  });
  // The exit code cannot tell an error from a plan that was only shown, but an error prints nothing
  // here.
  assert.notEqual(stdout, '', stderr);
  return Number(captured(/^peak heap (\d+)$/m, stderr)) / 2 ** 20;
}

export function heapGrowth(small: number, large: number): object {
  return {
    MB: rounded(small, 1),
    'MB at 10x': rounded(large, 1),
    ratio: rounded(large / small, 1),
  };
}
