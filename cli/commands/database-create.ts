import { DatabaseAdmin } from '../../src/orm/services/database-admin.js';
import type { CommandContext } from '../command.js';
import { nameDatabase } from '../name-database.js';

export async function run(context: CommandContext): Promise<void> {
  const { container, key, output } = context;
  await nameDatabase(context);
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
