import type { CommandContext } from '../command.js';
import { wholeNumber } from '../migration-options.js';
import { runAndReport, type RunningFlags } from '../migration-run.js';

export function run(context: CommandContext<RunningFlags & { steps?: string }>): Promise<void> {
  const steps = wholeNumber('--steps', context.options.steps);
  return runAndReport(context, 'Nothing to roll back.', (migrator, options) =>
    migrator.rollback({ ...options, steps }),
  );
}
