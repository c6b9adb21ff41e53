import type { CommandContext } from '../command.js';
import { usageError } from '../migration-options.js';
import { runAndReport, type RunningFlags } from '../migration-run.js';

export function run(
  context: CommandContext<RunningFlags & { up?: boolean; down?: boolean }>,
): Promise<void> {
  const { up, down } = context.options;
  if (up && down) throw usageError('Give either --up or --down.');
  const versions = context.args.filter((version) => version !== undefined);
  const direction = down ? 'down' : 'up';
  return runAndReport(context, 'Nothing to execute.', (migrator, options) =>
    migrator.execute(versions, { ...options, direction }),
  );
}
