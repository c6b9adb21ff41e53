import type { CommandContext } from '../command.js';
import { openMigrator } from '../migration-options.js';
import { printMigrations } from '../migration-table.js';

interface Flags {
  failOnUnregistered?: boolean;
  failOnEdited?: boolean;
  listMigrations?: boolean;
}

export async function run(context: CommandContext<Flags>): Promise<number> {
  const { options, output } = context;
  const migrator = await openMigrator(context);
  const { upToDate, pending, missing, edited, interrupted, migrations } = await migrator.status();
  output.data({ upToDate, pending, missing, edited, interrupted });
  const stopped = interrupted ? `, ${interrupted.name} interrupted` : '';
  output.line(upToDate ? 'Up to date.' : `Out of date: ${pending.length} pending${stopped}.`);
  if (migrations.length === 0)
    output.warn('there are no migrations at all. Check the paths in doctrine.migrations.');
  if (missing.length > 0) output.line(`Applied, but the file is missing: ${missing.join(', ')}`);
  if (edited.length > 0) output.line(`Edited since it was applied: ${edited.join(', ')}`);
  const irregular = migrations.filter(
    (migration) => migration.state !== 'applied' || migration.edited,
  );
  if (options.listMigrations && irregular.length > 0) printMigrations(output, irregular);

  if (options.failOnUnregistered && missing.length > 0) return 2;
  if (options.failOnEdited && edited.length > 0) return 2;
  return upToDate ? 0 : 1;
}
