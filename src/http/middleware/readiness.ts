import type { Handler } from 'hono';
import type { EntityManager } from 'typeorm';
import { checkHealth } from '../../orm/services/health.js';

/**
 * A route for readiness probes: 200 when every manager's database answers within `timeout`
 * milliseconds, else 503.
 */
export function readiness(
  managers: EntityManager | readonly EntityManager[],
  options: { timeout?: number } = {},
): Handler {
  return async (c) => {
    const checks = await Promise.all([managers].flat().map((em) => checkHealth(em, options)));
    const ok = checks.every((check) => check.ok);
    return c.json({ status: ok ? 'ok' : 'unavailable' }, ok ? 200 : 503, {
      'Cache-Control': 'no-store',
    });
  };
}
