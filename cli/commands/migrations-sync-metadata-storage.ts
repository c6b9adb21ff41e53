import type { CommandContext } from '../command.js';
import { openNamedMigrator } from '../migration-options.js';

export async function run(context: CommandContext): Promise<void> {
  const { migrator } = await openNamedMigrator(context);
  await migrator.syncMetadata();
  context.output.data({ ok: true });
  context.output.line('The history and bookkeeping tables are up to date.');
}
