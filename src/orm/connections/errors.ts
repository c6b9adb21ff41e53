import { BundleError } from '../../support/bundle-error.js';
import type { Target } from '../target/target.js';

export function unavailable(target: Target, problem: string, cause?: unknown): BundleError {
  return new BundleError('DATABASE_UNAVAILABLE', `${target.section}: ${problem}`, { cause });
}

/** Whether another attempt to connect may succeed. */
export function isTransient(error: unknown): boolean {
  return error instanceof BundleError && error.code === 'DATABASE_UNAVAILABLE';
}

export function poolExhausted(target: Target): BundleError {
  const forSqlite =
    'SQLite has one connection, and a transaction holds it. ' +
    'Keep transactions short, and use no second query runner inside one.';
  const forServers =
    `All ${target.poolSize} are in use. Release every query runner, ` +
    'keep transactions short, or raise pool_size or acquire_timeout_ms.';
  return noConnection(target, target.family === 'sqlite' ? forSqlite : forServers);
}

export function connectionLimitReached(target: Target, cause: Error): BundleError {
  const remedy = "Raise the server's limit, or lower pool_size so that all processes fit under it.";
  return noConnection(target, `The server allows no more (${cause.message}). ${remedy}`, cause);
}

function noConnection(target: Target, reason: string, cause?: unknown): BundleError {
  const problem = `no connection in the pool came free within ${target.acquireTimeout} ms.`;
  return new BundleError('POOL_EXHAUSTED', `${target.section}: ${problem} ${reason}`, { cause });
}

export function statementTimedOut(target: Target, cause?: unknown): BundleError {
  const problem = `a statement ran longer than ${target.statementTimeout} ms and was stopped.`;
  const remedy = 'Make it cheaper, or raise statement_timeout_ms.';
  return new BundleError('STATEMENT_TIMEOUT', `${target.section}: ${problem} ${remedy}`, { cause });
}

export function statementTooLarge(target: Target, limit: number, cause: unknown): BundleError {
  const problem = `a statement was not run, as it exceeds max_allowed_packet (${limit} bytes).`;
  const remedy = 'Send less at once, or raise that limit on the server.';
  const message = `${target.section}: ${problem} ${remedy}`;
  return new BundleError('STATEMENT_TOO_LARGE', message, { cause });
}

export function primaryChanging(target: Target, cause: unknown): BundleError {
  const problem = 'a write was refused, because the group is changing its primary.';
  const remedy = 'Try again, or let transactional() do so.';
  return new BundleError('PRIMARY_CHANGING', `${target.section}: ${problem} ${remedy}`, { cause });
}

export function poolClosed(target: Target): BundleError {
  const remedy = 'Await all work before disposing the container.';
  const message = `${target.section}: the pool has been closed. ${remedy}`;
  return new BundleError('CONNECTION_CLOSED', message);
}
