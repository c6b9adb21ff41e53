import { setTimeout as sleep } from 'node:timers/promises';
import { isOutcomeUnknown, isUnavailable } from '../../orm/sql/database-errors.js';
import { targetOf } from '../../orm/manager/open-connection.js';
import { loadSettings } from '../../orm/settings/load-settings.js';
import type { Project } from '../session.js';
import type { Warn } from './run-context.js';

/** Long enough for a group to miss its primary and elect another. */
const PATIENCE = 60_000;
const PAUSE = 1000;

/**
 * With several hosts, starts `attempt` again when the primary has changed under it. The history
 * and the record of progress move with the data, so the next attempt resumes and repeats nothing.
 */
export async function acrossFailovers<T>(
  { container, settings }: Project,
  warn: Warn,
  attempt: (isRepeat: boolean) => Promise<T>,
): Promise<T> {
  const { primaries } = targetOf(
    await loadSettings(container),
    settings.managerKey,
    container.root,
  );
  let deadline: number | undefined;
  for (;;) {
    try {
      return await attempt(deadline !== undefined);
    } catch (error) {
      const primaryLeft = primaries.length > 1 && (isUnavailable(error) || isOutcomeUnknown(error));
      deadline ??= performance.now() + PATIENCE;
      if (!primaryLeft || performance.now() > deadline) throw error;
      warn('The primary has stopped taking writes. The run goes on when another takes over.');
      await sleep(PAUSE);
    }
  }
}
