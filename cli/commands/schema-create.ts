import { planSchema } from '../../src/schema/plan-schema.js';
import { createSchema } from '../../src/schema/schema-tool.js';
import type { CommandContext } from '../command.js';
import { openNamedManager } from '../name-database.js';
import { countChanges, planAsJson, printPlan, printSql } from '../plan-printer.js';
import { stepProgress } from '../plan-progress.js';

export async function run(context: CommandContext<{ dumpSql?: boolean }>): Promise<void> {
  const { options, output } = context;
  const { em } = await openNamedManager(context);
  const plan = options.dumpSql
    ? await planSchema(em, { fromEmpty: true })
    : await createSchema(em, { aroundStep: stepProgress(output).aroundStep });
  output.data({ applied: !options.dumpSql, ...planAsJson(plan) });
  if (options.dumpSql) return printSql(output, plan);
  printPlan(output, plan);
  output.line(
    plan.steps.length > 0
      ? `Applied ${countChanges(plan)}.`
      : 'Nothing to create: no entity needs a table.',
  );
}
