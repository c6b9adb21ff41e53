import { DatabaseAdmin } from '../../src/orm/services/database-admin.js';
import { REFUSED_EXIT_CODE } from '../../src/schema/model/errors.js';
import { BundleError } from '../../src/support/bundle-error.js';
import type { CommandContext } from '../command.js';

export async function run({
  container,
  key,
  options,
  output,
  confirm,
}: CommandContext<{ force?: boolean }>): Promise<void> {
  const database = await DatabaseAdmin.open(await container(), key);
  const dropped = await database.exists();
  if (
    dropped &&
    !options.force &&
    !(await confirm(`Drop the database "${database.name}" with all its data?`))
  ) {
    const message = `The database "${database.name}" was not dropped. To drop it with all its data, add --force.`;
    throw new BundleError('DATA_LOSS_REFUSED', message, { exitCode: REFUSED_EXIT_CODE });
  }
  if (dropped) await database.drop();
  output.line(
    dropped
      ? `Dropped the database "${database.name}".`
      : `There is no database "${database.name}".`,
  );
  output.data({ database: database.name, dropped });
}
