import { declined } from '../../src/migrator/errors.js';
import type { CommandContext } from '../command.js';
import { openNamedMigrator, usageError } from '../migration-options.js';

interface Flags {
  add?: boolean;
  delete?: boolean;
  all?: boolean;
  rangeFrom?: string;
  rangeTo?: string;
}

export async function run(context: CommandContext<Flags>): Promise<void> {
  const { options, output } = context;
  const [version] = context.args;
  const { add, all, rangeFrom: from, rangeTo: to } = options;
  if (Boolean(add) === Boolean(options.delete)) throw usageError('Give either --add or --delete.');
  if ([version, all, from ?? to].filter((choice) => choice !== undefined).length !== 1) {
    throw usageError(
      'Give exactly one of: a version, --all, or a range with --range-from and --range-to.',
    );
  }
  const { migrator, database } = await openNamedMigrator(context);
  const question = `This changes the history of ${database} without running anything. Go on?`;
  if (context.interactive && !(await context.confirm(question))) throw declined();

  const selection = version ?? { from, to };
  const names = await (add ? migrator.markApplied(selection) : migrator.markPending(selection));
  output.data(add ? { added: names } : { deleted: names });
  for (const name of names)
    output.line(add ? `Added ${name} to the history.` : `Deleted ${name} from the history.`);
  if (names.length === 0) output.line('Nothing to change.');
}
