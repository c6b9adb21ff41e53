import { planSchema } from '../../../src/schema/plan-schema.js';
import type { CommandContext } from '../../command.js';
import { parseRenames } from '../../plan-options.js';
import { planAsJson, printSql, worstRisk } from '../../plan-printer.js';

interface Flags {
  allowDataLoss?: boolean;
  rename?: string[];
}

export async function run({
  entityManager,
  options,
  output,
}: CommandContext<Flags>): Promise<void> {
  const renames = parseRenames(options.rename);
  const plan = await planSchema(await entityManager(), { renames });
  const risk = worstRisk(plan);
  const refused = risk === 'blocked' || (risk === 'destructive' && !options.allowDataLoss);
  output.data(planAsJson(plan));
  printSql(output, plan, { refused });
  for (const warning of plan.warnings) output.warn(warning);
  if (refused) output.line('-- schema:sync would refuse this, so the SQL is commented out.');
  // In TypeORM's words, because scripts look for them.
  if (plan.steps.length === 0) output.line('Your schema is up to date.');
}
