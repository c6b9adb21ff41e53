import { applySchemaPlan, planDrop } from '../../src/schema/schema-tool.js';
import type { CommandContext } from '../command.js';
import { openNamedManager } from '../name-database.js';
import { countChanges, planAsJson, printPlan, printSql } from '../plan-printer.js';
import { stepProgress, withProgress } from '../plan-progress.js';

interface Options {
  force?: boolean;
  dumpSql?: boolean;
  fullDatabase?: boolean;
}

export async function run(context: CommandContext<Options>): Promise<number> {
  const { options, output } = context;
  const { em, database } = await openNamedManager(context);
  const plan = await withProgress(output, 'Counting the rows', () => planDrop(em, options));
  const finish = (code: number, message: string, applied = false): number => {
    output.line(message);
    output.data({ applied, ...planAsJson(plan) });
    return code;
  };

  if (options.dumpSql) {
    printSql(output, plan);
    return finish(0, '-- Nothing was changed.');
  }
  printPlan(output, { ...plan, unmappedTables: [] });
  if (plan.steps.length === 0) return finish(0, 'Nothing to drop.');
  const question = `Drop these tables and all their rows from ${database}?`;
  if (context.dataSourceFile && !options.fullDatabase)
    output.warn(
      "TypeORM's schema:drop also drops the history and all other tables: --full-database.",
    );
  if (!options.force && !(await context.confirm(question))) {
    return finish(1, 'Nothing was changed. Pass --force to drop these tables and all their rows.');
  }
  await applySchemaPlan(em, plan, { allowDataLoss: true, ...stepProgress(output) });
  return finish(0, `Applied ${countChanges(plan)}.`, true);
}
