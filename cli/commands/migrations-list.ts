import type { CommandContext } from '../command.js';
import { openMigrator } from '../migration-options.js';
import { printMigrations } from '../migration-table.js';

export async function run(context: CommandContext): Promise<void> {
  const migrator = await openMigrator(context);
  const { migrations } = await migrator.status();
  context.output.data({ migrations });
  printMigrations(context.output, migrations);
}
