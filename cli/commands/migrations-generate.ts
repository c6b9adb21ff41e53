import type { CommandContext } from '../command.js';
import {
  openMigrator,
  printWritten,
  writingOptions,
  type WritingFlags,
} from '../migration-options.js';

export async function run(context: CommandContext<WritingFlags>): Promise<void> {
  const migrator = await openMigrator(context);
  const written = await migrator.generate(writingOptions(context));
  context.output.data(written);
  printWritten(context, written);
}
