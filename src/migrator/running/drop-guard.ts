import type { QueryRunner } from 'typeorm';
import { isMysqlFamily } from '../../orm/sql/platform.js';
import { lockTables } from '../../schema/apply/apply-plan.js';
import { describeFinding, runChecks } from '../../schema/check/data-checks.js';
import { REFUSED_EXIT_CODE } from '../../schema/model/errors.js';
import type { DataCheck } from '../../schema/model/plan.js';
import { BundleError } from '../../support/bundle-error.js';
import { excerptOf } from './excerpt.js';
import type { Action } from './plan.js';
import type { Run } from './run-context.js';
import { forbidsLoss } from './safeguards.js';

/**
 * Is shown each statement just before it is sent on the connection of `runner`. Resolves to the
 * checks that must still hold when it runs.
 */
export type DropGuard = (runner: QueryRunner, sql: string) => Promise<DataCheck[]>;

/**
 * A rollback says which values it drops, or stops before it does. So does a migration that is to
 * be checked first on a platform where it is not rehearsed.
 */
export async function dropGuardFor(run: Run, action: Action): Promise<DropGuard | undefined> {
  const { migration, direction } = action;
  const refuses = forbidsLoss(run, action);
  const isChecked = migration.generated !== undefined || isMysqlFamily(run.session.platform);
  if (direction === 'up' && (isChecked || !refuses)) return undefined;

  const { DropWatch } = await import('../../schema/review/drop-watch.js');
  const watch = new DropWatch({ areSent: true });
  const setting = direction === 'up' ? 'check_first' : 'protect_rollback';
  return async (runner, sql) => {
    const checks = await watch.checksFor(runner, sql);
    if (refuses && run.session.platform === 'postgres' && runner.isTransactionActive)
      await lockTables(runner, checks);
    const findings = await runChecks(runner, checks);
    if (refuses && findings.length > 0) {
      const lines = [
        `${findings.map(describeFinding).join('. ')}.`,
        `This statement was not sent, because of ${setting}: ${excerptOf(sql)}`,
        'To accept the loss, pass --allow-data-loss (in code, allowDataLoss).',
      ];
      throw new BundleError('DATA_LOSS_REFUSED', lines.join('\n'), { exitCode: REFUSED_EXIT_CODE });
    }
    for (const finding of findings) {
      const loss = describeFinding(finding).replace('would be dropped', 'are being dropped');
      run.warn(`Undoing ${migration.name}: ${loss}`);
    }
    return refuses ? checks : [];
  };
}
