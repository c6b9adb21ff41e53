import type { ApplyOptions } from '../src/schema/apply/apply-plan.js';
import type { Output } from './output.js';

const QUIET_MILLISECONDS = 1000;
const SECONDS_BETWEEN_LOG_LINES = 15;

/**
 * Says on standard error that `work` is still going, with the last thing that it told:
 * a ticking line on a terminal, an occasional one in a log.
 */
export async function withProgress<T>(
  output: Output,
  label: string,
  work: (tell: (note: string) => void) => Promise<T>,
): Promise<T> {
  const started = performance.now();
  const seconds = (): number => Math.round((performance.now() - started) / 1000);
  const isTerminal = process.stderr.isTTY;
  let ticks = 0;
  let note = '';
  let loggedTopic = '';
  const timer = setInterval(() => {
    const line = `${label} … ${seconds()} s${note && ` (${note})`}`;
    // A new percentage can wait for the next line of a log, and a new activity cannot.
    const topic = note.replace(/\d+%/, '');
    const isDue = ticks % SECONDS_BETWEEN_LOG_LINES === 0 || topic !== loggedTopic;
    loggedTopic = topic;
    if (isTerminal) process.stderr.write(`\r\x1b[K${line.slice(1 - process.stderr.columns)}`);
    else if (isDue) output.note(line);
    ticks++;
  }, QUIET_MILLISECONDS).unref();
  try {
    return await work((text) => (note = text));
  } finally {
    clearInterval(timer);
    if (isTerminal && ticks > 0) process.stderr.write('\r\x1b[K');
  }
}

export function stepProgress(
  output: Output,
): Required<Pick<ApplyOptions, 'aroundStep' | 'onProgress' | 'onWarning'>> {
  let tellStep: ((note: string) => void) | undefined;
  return {
    aroundStep: ({ table, summary }, run) =>
      withProgress(output, `${table}: ${summary}`.replace(/\s+/g, ' '), (tell) => {
        tellStep = tell;
        return run();
      }),
    onProgress: (note) => tellStep?.(note),
    onWarning: (message) => output.warn(message),
  };
}
