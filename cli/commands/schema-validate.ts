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
  const { mappingProblems, inSync, plan } = await validateSchema(
    await context.entityManager(),
    options,
  );
  const verdict = (
    subject: string,
    skipped: boolean | undefined,
    isGood: boolean,
    good: string,
    bad: string,
  ): void =>
    output.line(
      `${subject} ${skipped ? output.style('dim', 'skipped') : isGood ? output.style('green', good) : output.style('red', bad)}`,
    );

  verdict(
    'Mapping: ',
    options.skipMapping,
    mappingProblems.length === 0,
    'correct',
    'has problems',
  );
  for (const problem of mappingProblems) output.line(`  - ${problem}`);
  verdict(
    'Database:',
    options.skipSync,
    inSync,
    'in sync with the entities',
    'not in sync with the entities',
  );
  if (plan && plan.steps.length + plan.unmappedTables.length + plan.warnings.length > 0) {
    output.line();
    printPlan(output, plan);
    if (options.verbose) printSql(output, plan);
  }
  output.data({ mappingProblems, inSync, plan: plan && planAsJson(plan) });
  return (mappingProblems.length > 0 ? BAD_MAPPING : 0) + (inSync ? 0 : DRIFT);
}
