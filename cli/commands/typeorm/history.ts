import { loadMigrations } from '../../../src/migrator/files/load-migrations.js';
import { readState, type State } from '../../../src/migrator/history/state.js';
import { withSession } from '../../../src/migrator/session.js';
import { readMigratorSettings } from '../../../src/migrator/settings.js';
import type { CommandContext } from '../../command.js';

/** The migrations, and the history in the order of application, with its ids. */
export async function readHistory(context: CommandContext): Promise<State> {
  const container = await context.container();
  const settings = await readMigratorSettings(container, context.key);
  const migrations = await loadMigrations(settings);
  return withSession({ container, settings }, { locked: false }, ({ store }) =>
    readState(store, migrations, { prepare: false }),
  );
}
