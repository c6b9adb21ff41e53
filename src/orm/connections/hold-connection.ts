import type { QueryRunner } from 'typeorm';
import { platformOf } from '../sql/platform.js';
import type { PlatformRunner } from '../transactions/platform-runner.js';

/**
 * Keeps the runner on one connection without a statement timeout, and closes it on release, so its
 * settings go no further.
 */
export async function holdConnection(runner: QueryRunner): Promise<void> {
  (runner as PlatformRunner).held = true;
  await runner.connect();
  if (platformOf(runner.dataSource) === 'postgres') await runner.query('SET statement_timeout = 0');
}
