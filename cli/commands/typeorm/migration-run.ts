import { findSourceFiles } from '../../../src/config/find-files.js';
import { readMigratorSettings } from '../../../src/migrator/settings.js';
import type { CommandContext } from '../../command.js';
import { openNamedMigrator } from '../../migration-options.js';
import { runAndReport } from '../../migration-run.js';
import { asTypeormRuns, type Flags } from './running.js';

export async function run(given: CommandContext<Flags>): Promise<void> {
  const context = await asTypeormRuns(given);
  if (context.options.fake) return fake(context);
  await runAndReport(context, 'No migrations are pending', async (migrator, options) => {
    const outcome = await migrator.migrate({ ...options, allowNoMigration: true });
    if (outcome.migrations.length === 0 && outcome.warnings.length === 0) await warnIfNone(context);
    return outcome;
  });
}

async function fake(context: CommandContext): Promise<void> {
  const { migrator } = await openNamedMigrator(context);
  const added = await migrator.markApplied({});
  context.output.data({ added });
  for (const name of added) context.output.line(`Added ${name} to the history without running it.`);
  if (added.length === 0) context.output.line('No migrations are pending');
}

/** TypeORM succeeds in silence when a glob points at a folder that was never built. */
async function warnIfNone({ container, key, output }: CommandContext): Promise<void> {
  const { paths, root, classes } = await readMigratorSettings(await container(), key);
  if (classes.length > 0 || paths.some((path) => findSourceFiles(path, root).length > 0)) return;
  output.warn(`There is no migration in ${JSON.stringify(paths)} under ${root}.`);
}
