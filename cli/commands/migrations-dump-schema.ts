import type { CommandContext } from '../command.js';
import {
  openMigrator,
  printWritten,
  tablePattern,
  writingOptions,
  type WritingFlags,
} from '../migration-options.js';

export async function run(
  context: CommandContext<WritingFlags & { filterTables?: string[] }>,
): Promise<void> {
  const filter = tablePattern('--filter-tables', context.options.filterTables ?? []);
  const migrator = await openMigrator(context);
  const written = await migrator.dumpSchema({ ...writingOptions(context), filter });
  context.output.data(written);
  printWritten(context, written);
  context.output.line('Run migrations:rollup on every database that already has this schema.');
}
