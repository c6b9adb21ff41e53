import { REFUSED_EXIT_CODE } from '../../src/schema/model/errors.js';
import { planSchema } from '../../src/schema/plan-schema.js';
import { applySchemaPlan, assertOnline } from '../../src/schema/schema-tool.js';
import type { CommandContext } from '../command.js';
import { openNamedManager } from '../name-database.js';
import { parseRenames } from '../plan-options.js';
import { countChanges, planAsJson, printPlan, printSql, worstRisk } from '../plan-printer.js';
import { stepProgress, withProgress } from '../plan-progress.js';

interface Options {
  force?: boolean;
  dumpSql?: boolean;
  allowDataLoss?: boolean;
  rename?: string[];
  complete?: boolean;
  online?: boolean;
}

const PENDING_EXIT_CODE = 1;

export async function run(context: CommandContext<Options>): Promise<number> {
  const { options, output } = context;
  const renames = parseRenames(options.rename);
  const { em, database } = await openNamedManager(context);
  const plan = await withProgress(output, 'Checking the rows', () =>
    planSchema(em, { renames, complete: options.complete }),
  );
  const finish = (code: number, message: string, applied = false): number => {
    output.line(options.dumpSql ? `-- ${message}` : message);
    output.data({ applied, ...planAsJson(plan) });
    return code;
  };

  const risk = worstRisk(plan);
  const refused = risk === 'blocked' || (risk === 'destructive' && !options.allowDataLoss);
  const remedy =
    risk === 'blocked'
      ? 'Correct the blocked rows or the entity first.'
      : 'To accept the loss of data, pass --allow-data-loss.';
  if (options.dumpSql) printSql(output, plan, { refused });
  else printPlan(output, plan);
  if (plan.steps.length === 0)
    return finish(0, 'Nothing to update: the database matches the entities.');
  if (options.dumpSql && !options.force)
    return finish(
      0,
      refused
        ? `Nothing was changed, and the SQL is commented out. ${remedy}`
        : 'Nothing was changed.',
    );

  if (refused) {
    if (!options.force && !context.interactive)
      return finish(PENDING_EXIT_CODE, `Nothing was changed. ${remedy}`);
    output.note(`Refused: nothing was changed. ${remedy}`);
    output.data({ applied: false, ...planAsJson(plan) });
    return REFUSED_EXIT_CODE;
  }
  // Before the question, and also when the plan is only shown, so that CI learns of a refusal.
  if (options.online) await assertOnline(em, plan, options);
  const loss = risk === 'destructive' ? ' and lose that data' : '';
  const question = `Apply ${countChanges(plan)} to ${database}${loss}?`;
  if (!options.force && !(await context.confirm(question))) {
    return finish(
      PENDING_EXIT_CODE,
      'Nothing was changed. Pass --force to apply the plan, or --dump-sql to see its SQL.',
    );
  }
  await applySchemaPlan(em, plan, {
    allowDataLoss: options.allowDataLoss,
    online: options.online,
    ...stepProgress(output),
  });
  return finish(0, `Applied ${countChanges(plan)}.`, true);
}
