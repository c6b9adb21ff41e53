import { isMysqlFamily } from '../../orm/sql/platform.js';
import type { Action } from './plan.js';
import type { Run } from './run-context.js';

export function checksFirst({ session, options }: Run): boolean {
  return options.checkFirst ?? session.settings.checkFirst;
}

/** Whether the run must stop rather than let this migration lose stored values. */
export function forbidsLoss(run: Run, { direction }: Pick<Action, 'direction'>): boolean {
  if (run.options.allowDataLoss) return false;
  return direction === 'down' ? run.session.settings.protectRollback : checksFirst(run);
}

/** Only MySQL needs to know beforehand. The others undo a migration that fails or is stopped. */
export function needsRehearsal(run: Run, actions: Action[]): boolean {
  if (run.options.online) return true;
  if (!isMysqlFamily(run.session.platform)) return false;
  return checksFirst(run) || actions.some((action) => forbidsLoss(run, action));
}
