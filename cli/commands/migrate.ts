import type { CommandContext } from '../command.js';
import { runAndReport, type RunningFlags } from '../migration-run.js';

export function run(
  context: CommandContext<RunningFlags & { allowNoMigration?: boolean }>,
): Promise<void> {
  const target = { to: context.args[0], allowNoMigration: context.options.allowNoMigration };
  return runAndReport(context, 'Nothing to migrate.', (migrator, options) =>
    migrator.migrate({ ...options, ...target }),
  );
}
