import type { SchemaStep } from '../src/schema/model/plan.js';
import type { Output } from './output.js';

const QUIET_MILLISECONDS = 1000;
const SECONDS_BETWEEN_LOG_LINES = 15;

/**
 * Says on standard error that `work` is still going:
 * a ticking line on a terminal, an occasional one in a log.
 */
export async function withProgress<T>(
  output: Output,
  label: string,
  work: () => Promise<T>,
): Promise<T> {
  const started = performance.now();
  const seconds = (): number => Math.round((performance.now() - started) / 1000);
  const isTerminal = process.stderr.isTTY;
  let ticks = 0;
  const timer = setInterval(() => {
    const line = `${label} … ${seconds()} s`;
    if (isTerminal) process.stderr.write(`\r\x1b[K${line.slice(1 - process.stderr.columns)}`);
    else if (ticks % SECONDS_BETWEEN_LOG_LINES === 0) output.note(line);
    ticks++;
  }, QUIET_MILLISECONDS).unref();
  try {
    return await work();
  } finally {
    clearInterval(timer);
    if (isTerminal && ticks > 0) process.stderr.write('\r\x1b[K');
  }
}

export function stepProgress(
  output: Output,
): (step: SchemaStep, run: () => Promise<void>) => Promise<void> {
  return (step, run) =>
    withProgress(output, `${step.table}: ${step.summary}`.replace(/\s+/g, ' '), run);
}
