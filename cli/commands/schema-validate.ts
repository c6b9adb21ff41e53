import { validateSchema } from '../../src/schema/schema-tool.js';
import type { CommandContext } from '../command.js';
import { planAsJson, printPlan, printSql } from '../plan-printer.js';

interface Options {
  skipMapping?: boolean;
  skipSync?: boolean;
  verbose?: boolean;
}

const BAD_MAPPING = 1;
const DRIFT = 2;

export async function run(context: CommandContext<Options>): Promise<number> {
  const { options, output } = context;
  const em = await context.entityManager();
  const { mappingProblems, inSync, plan } = await validateSchema(em, options);
  const skipped = output.style('dim', 'skipped');
  const mapping =
    mappingProblems.length === 0
      ? output.style('green', 'correct')
      : output.style('red', 'has problems');
  const database = inSync
    ? output.style('green', 'in sync with the entities')
    : output.style('red', 'not in sync with the entities');

  output.line(`Mapping:  ${options.skipMapping ? skipped : mapping}`);
  for (const problem of mappingProblems) output.line(`  - ${problem}`);
  output.line(`Database: ${options.skipSync ? skipped : database}`);
  if (plan && plan.steps.length + plan.unmappedTables.length + plan.warnings.length > 0) {
    output.line();
    printPlan(output, plan);
    if (options.verbose) printSql(output, plan);
  }
  output.data({ mappingProblems, inSync, plan: plan && planAsJson(plan) });
  return (mappingProblems.length > 0 ? BAD_MAPPING : 0) + (inSync ? 0 : DRIFT);
}
