import { SchemaRefusedError } from '../../../src/schema/model/errors.js';
import { planSchema } from '../../../src/schema/plan-schema.js';
import { BundleError } from '../../../src/support/bundle-error.js';
import type { CommandContext } from '../../command.js';
import { openMigrator, printWritten } from '../../migration-options.js';
import { parseRenames } from '../../plan-options.js';
import { planAsJson, printPlan } from '../../plan-printer.js';
import { writerFor, type FileFlags } from './migration-file.js';

interface Flags extends FileFlags {
  check?: boolean;
  allowDataLoss?: boolean;
  rename?: string[];
}

/** In TypeORM's words, because scripts look for them. */
const NO_CHANGES = 'No changes in database schema were found';

export async function run(context: CommandContext<Flags>): Promise<number | void> {
  const { options, output } = context;
  const renames = parseRenames(options.rename);
  if (options.check) return check(context, renames);

  const { allowDataLoss } = options;
  const request = { write: writerFor(context), renames, allowDataLoss, allowEmpty: true };
  const migrator = await openMigrator(context);
  const { name, file, plan, warnings } = await migrator.diff(request).catch((error: unknown) => {
    if (error instanceof SchemaRefusedError && error.plan) printPlan(output, error.plan);
    throw error;
  });
  if (!name || !file)
    throw new BundleError('NO_CHANGES', `${NO_CHANGES}. For an empty one, use migration:create.`);
  output.data({ name, file, plan: planAsJson(plan), warnings });
  if (options.dryrun) return warnings.forEach((warning) => output.warn(warning));
  printPlan(output, plan);
  printWritten(context, { name, file, warnings });
}

async function check(context: CommandContext, renames: Record<string, string>): Promise<number> {
  const { output } = context;
  const plan = await planSchema(await context.entityManager(), { renames });
  const differs = plan.steps.length > 0;
  output.data({ plan: planAsJson(plan) });
  printPlan(output, plan);
  output.line(differs ? 'Unexpected changes in database schema were found.' : `${NO_CHANGES}.`);
  return differs ? 1 : 0;
}
