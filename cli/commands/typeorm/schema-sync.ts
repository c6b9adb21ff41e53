import type { CommandContext } from '../../command.js';
import { run as updateSchema } from '../schema-update.js';

export function run(context: CommandContext): Promise<number> {
  return updateSchema({ ...context, options: { ...context.options, force: true } });
}
