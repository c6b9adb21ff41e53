import { declined } from '../../src/migrator/errors.js';
import type { CommandContext } from '../command.js';
import { openNamedMigrator } from '../migration-options.js';

export async function run(context: CommandContext): Promise<void> {
  const { migrator, database } = await openNamedMigrator(context);
  const question = `This replaces the whole history of ${database} without running anything.`;
  if (context.interactive && !(await context.confirm(`${question} Go on?`))) throw declined();
  const name = await migrator.rollup();
  context.output.data({ name });
  context.output.line(`The history now holds only ${name}.`);
}
