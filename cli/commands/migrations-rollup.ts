import { declined } from '../../src/migrator/errors.js';
import type { CommandContext } from '../command.js';
import { openMigrator } from '../migration-options.js';

export async function run(context: CommandContext): Promise<void> {
  const migrator = await openMigrator(context);
  if (
    context.interactive &&
    !(await context.confirm('This replaces the whole history without running anything. Go on?'))
  )
    throw declined();
  const name = await migrator.rollup();
  context.output.data({ name });
  context.output.line(`The history now holds only ${name}.`);
}
