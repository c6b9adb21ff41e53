import type { CommandContext } from '../../command.js';
import { openNamedMigrator } from '../../migration-options.js';
import { runAndReport } from '../../migration-run.js';
import { readHistory } from './history.js';
import { asTypeormRuns, type Flags } from './running.js';

const NOTHING = 'No migrations were found in the database. Nothing to revert!';

export async function run(given: CommandContext<Flags>): Promise<void> {
  const context = await asTypeormRuns(given);
  if (context.options.fake) return fake(context);
  await runAndReport(context, NOTHING, (migrator, options) => migrator.rollback(options));
}

async function fake(context: CommandContext): Promise<void> {
  const { migrator } = await openNamedMigrator(context);
  const last = (await readHistory(context)).history.at(-1);
  const deleted = last ? await migrator.markPending(last.name) : [];
  context.output.data({ deleted });
  context.output.line(last ? `Deleted ${last.name} from the history without undoing it.` : NOTHING);
}
