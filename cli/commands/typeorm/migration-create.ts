import { blankSource } from '../../../src/migrator/generating/blank.js';
import type { CommandContext } from '../../command.js';
import { printWritten } from '../../migration-options.js';
import { writerFor, type FileFlags } from './migration-file.js';

export async function run(context: CommandContext<FileFlags>): Promise<void> {
  const written = await writerFor(context)(blankSource, Date.now());
  context.output.data(written);
  printWritten(context, written);
}
