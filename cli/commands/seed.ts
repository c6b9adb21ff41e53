import { runSeeds } from '../../src/orm/services/seeds.js';
import type { CommandContext } from '../command.js';
import { openNamedManager } from '../name-database.js';

export async function run(context: CommandContext): Promise<void> {
  const { container, key, output } = context;
  const [name] = context.args;
  const { em } = await openNamedManager(context);
  const ran = await runSeeds(await container(), em, key, name);
  output.line(ran.length > 0 ? `Ran ${ran.join(', ')}.` : 'Every seeder has run before.');
  output.data({ ran });
}
