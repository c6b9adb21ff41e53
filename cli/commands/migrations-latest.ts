import type { CommandContext } from '../command.js';
import { openMigrator } from '../migration-options.js';

export async function run(context: CommandContext): Promise<void> {
  const migrator = await openMigrator(context);
  const { latest } = await migrator.status();
  context.output.data({ latest });
  context.output.line(latest ?? '0');
}
