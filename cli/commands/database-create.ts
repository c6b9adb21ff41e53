import { DatabaseAdmin } from '../../src/orm/services/database-admin.js';
import type { CommandContext } from '../command.js';

export async function run({ container, key, output }: CommandContext): Promise<void> {
  const database = await DatabaseAdmin.open(await container(), key);
  const created = !(await database.exists());
  if (created) await database.create();
  output.line(
    created
      ? `Created the database "${database.name}".`
      : `The database "${database.name}" already exists.`,
  );
  output.data({ database: database.name, created });
}
