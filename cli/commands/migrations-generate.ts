import type { CommandContext } from '../command.js';
import {
  openMigrator,
  printWritten,
  writingOptions,
  type WritingFlags,
} from '../migration-options.js';

export async function run(context: CommandContext<WritingFlags>): Promise<void> {
  const written = await (await openMigrator(context)).generate(writingOptions(context));
  context.output.data(written);
  printWritten(context, written);
}
