import { interrupted } from '../../src/migrator/errors.js';
import type { CommandContext } from '../command.js';
import { openMigrator } from '../migration-options.js';
import { printMigrations } from '../migration-table.js';

export async function run(context: CommandContext): Promise<void> {
  const { output } = context;
  const migrator = await openMigrator(context);
  const status = await migrator.status();
  output.data(status);
  printMigrations(output, status.migrations);
  const counts = (['applied', 'pending', 'edited', 'missing'] as const).filter(
    (kind) => status[kind].length > 0,
  );
  if (counts.length > 0)
    output.line(`\n${counts.map((kind) => `${status[kind].length} ${kind}`).join(', ')}.`);
  if (status.interrupted) output.line(`\n${interrupted(status.interrupted).message}`);
}
