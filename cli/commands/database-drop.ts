import { DatabaseAdmin } from '../../src/orm/services/database-admin.js';
import { REFUSED_EXIT_CODE } from '../../src/schema/model/errors.js';
import { BundleError } from '../../src/support/bundle-error.js';
import type { CommandContext } from '../command.js';
import { nameDatabase } from '../name-database.js';

export async function run(context: CommandContext<{ force?: boolean }>): Promise<void> {
  const { container, key, options, output, confirm } = context;
  const named = await nameDatabase(context);
  const database = await DatabaseAdmin.open(await container(), key);
  const dropped = await database.exists();
  const needsConsent = dropped && !options.force;
  if (needsConsent && !(await confirm(`Drop the database ${named} with all its data?`))) {
    const problem = `The database "${database.name}" was not dropped.`;
    const remedy = 'To drop it with all its data, add --force.';
    throw new BundleError('DATA_LOSS_REFUSED', `${problem} ${remedy}`, {
      exitCode: REFUSED_EXIT_CODE,
    });
  }
  if (dropped) await database.drop();
  output.line(
    dropped
      ? `Dropped the database "${database.name}".`
      : `There is no database "${database.name}".`,
  );
  output.data({ database: database.name, dropped });
}
