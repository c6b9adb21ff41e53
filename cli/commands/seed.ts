import { runSeeds } from '../../src/orm/services/seeds.js';
import type { CommandContext } from '../command.js';

export async function run({
  args: [name],
  container,
  entityManager,
  key,
  output,
}: CommandContext): Promise<void> {
  const ran = await runSeeds(await container(), await entityManager(), key, name);
  output.line(ran.length > 0 ? `Ran ${ran.join(', ')}.` : 'Every seeder has run before.');
  output.data({ ran });
}
