// What migration:run and migration:revert share.
import { remove } from '../../../src/config/merge.js';
import { readMigratorSettings } from '../../../src/migrator/settings.js';
import { transactionKeysOf } from '../../../src/orm/settings/carry-over.js';
import type { CommandContext } from '../../command.js';
import { usageError } from '../../migration-options.js';
import type { RunningFlags } from '../../migration-run.js';

export interface Flags extends RunningFlags {
  transaction?: string;
  fake?: boolean;
}

/** TypeORM's commands ask no question, and run no subscriber of the data source. */
export async function asTypeormRuns(
  context: CommandContext<Flags>,
): Promise<CommandContext<Flags>> {
  const { key, options } = context;
  if (options.fake && options.dryRun) throw usageError('Give either --fake or --dry-run.');
  const keys = transactionKeys(options.transaction);
  await readMigratorSettings(await context.container(), key);
  if (keys) await context.override({ doctrine: { migrations: { [key]: keys } } });
  if (context.dataSourceFile) await context.override({ doctrine: { event_manager: remove() } });
  return { ...context, interactive: false };
}

function transactionKeys(mode = 'default'): object | undefined {
  if (mode === 'default') return undefined;
  if (mode === 'false') return transactionKeysOf('none');
  if (mode === 'all' || mode === 'each' || mode === 'none') return transactionKeysOf(mode);
  throw usageError(`--transaction takes all, each or none, not "${mode}".`);
}
