import { interrupted } from '../../../src/migrator/errors.js';
import type { CommandContext } from '../../command.js';
import { openMigrator } from '../../migration-options.js';
import { readHistory } from './history.js';

/** Prints TypeORM's lines, which scripts read. What TypeORM cannot know goes to standard error. */
export async function run(context: CommandContext): Promise<void> {
  const { output } = context;
  const { migrations, history } = await readHistory(context);
  const ids = new Map(history.map(({ name, id }) => [name, id]));
  for (const { name } of migrations)
    output.line(ids.has(name) ? `[X] ${ids.get(name)} ${name}` : `[ ] ${name}`);

  const migrator = await openMigrator(context);
  const status = await migrator.status();
  output.data(status);
  for (const name of status.edited) output.warn(`${name} was edited after it was applied.`);
  for (const name of status.missing) output.warn(`${name} is applied, but its file is gone.`);
  if (status.interrupted) output.warn(interrupted(status.interrupted).message);
}
