import type { CommandContext } from '../command.js';
import { openMigrator } from '../migration-options.js';

export async function run(context: CommandContext): Promise<void> {
  const migrator = await openMigrator(context);
  const { current } = await migrator.status();
  context.output.data({ current });
  context.output.line(current ?? '0');
}
