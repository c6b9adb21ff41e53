import { SchemaRefusedError } from '../../src/schema/model/errors.js';
import type { CommandContext } from '../command.js';
import {
  openMigrator,
  printWritten,
  tablePattern,
  writingOptions,
  type WritingFlags,
} from '../migration-options.js';
import { parseRenames } from '../plan-options.js';
import { planAsJson, printPlan } from '../plan-printer.js';

interface Flags extends WritingFlags {
  allowDataLoss?: boolean;
  rename?: string[];
  complete?: boolean;
  allowEmptyDiff?: boolean;
  fromEmptySchema?: boolean;
  filterExpression?: string;
}

export async function run(context: CommandContext<Flags>): Promise<void> {
  const { options, output } = context;
  const request = {
    ...writingOptions(context),
    filter: tablePattern(
      '--filter-expression',
      options.filterExpression === undefined ? [] : [options.filterExpression],
    ),
    renames: parseRenames(options.rename),
    complete: options.complete,
    allowDataLoss: options.allowDataLoss,
    allowEmpty: options.allowEmptyDiff,
    fromEmpty: options.fromEmptySchema,
  };
  const migrator = await openMigrator(context);
  const { name, file, plan, warnings } = await migrator.diff(request).catch((error: unknown) => {
    if (error instanceof SchemaRefusedError && error.plan) printPlan(output, error.plan);
    throw error;
  });
  output.data({ name, file, plan: planAsJson(plan), warnings });
  if (!name || !file) return output.line('No changes: the database matches the entities.');
  printPlan(output, plan);
  printWritten(context, { name, file, warnings });
}
