import type { CommandContext } from '../command.js';
import { openNamedMigrator, usageError } from '../migration-options.js';

export async function run(
  context: CommandContext<{ applied?: boolean; rolledBack?: boolean; acceptEdit?: boolean }>,
): Promise<void> {
  const { output } = context;
  const [version] = context.args;
  const { applied, rolledBack, acceptEdit } = context.options;
  if ([applied, rolledBack, acceptEdit].filter(Boolean).length !== 1) {
    throw usageError('Give exactly one of --applied, --rolled-back and --accept-edit.');
  }

  if (acceptEdit) {
    if (version === undefined) throw usageError('Name the migration whose edit you accept.');
    const { migrator } = await openNamedMigrator(context);
    const name = await migrator.acceptEdit(version);
    output.data({ name, resolution: 'edit-accepted' });
    return output.line(`Recorded the present code of ${name}.`);
  }
  const resolution = applied ? 'applied' : 'rolled-back';
  const { migrator } = await openNamedMigrator(context);
  const name = await migrator.resolve(version, resolution);
  output.data({ name, resolution });
  output.line(
    applied
      ? `Marked ${name} as applied.`
      : `Marked ${name} as rolled back. The next migrate runs it from the start.`,
  );
}
