import { causesOf } from '../../support/bundle-error.js';

/** Galera reports a certification conflict as ER_LOCK_DEADLOCK. The last three are PostgreSQL's and SQLite's. */
const CONFLICTS = new Set([
  'ER_LOCK_DEADLOCK',
  '40001',
  '40P01',
  'SQLITE_BUSY',
  'SQLITE_BUSY_SNAPSHOT',
]);

const BROKEN_SOCKET = new Set([
  'PROTOCOL_CONNECTION_LOST',
  'ECONNRESET',
  'EPIPE',
  'ETIMEDOUT',
  '57P01',
  '57P02',
  '08006',
]);
/** MySQL: shutdown, killed (MariaDB), idle too long. */
const CLOSED_BY_SERVER = new Set([1053, 1927, 4031]);
/** Galera: this node is not part of the primary component, or is still joining. */
const NODE_NOT_READY = 1047;
/** MariaDB with innodb_snapshot_isolation: the row changed since this transaction read it. */
export const RECORD_CHANGED = 1020;

/** Whether the transaction lost to another one, so that running it again may succeed. */
export function isDeadlock(error: unknown): boolean {
  const causes = causesOf(error);
  if (causes.some(({ code }) => code === 'COMMIT_OUTCOME_UNKNOWN')) return false;
  return causes.some(
    ({ code, errno }) => CONFLICTS.has(code as string) || errno === RECORD_CHANGED,
  );
}

/** Whether a statement gave up waiting for another session's lock. */
export function isLockTimeout(error: unknown): boolean {
  return causesOf(error).some(({ code }) =>
    ['ER_LOCK_WAIT_TIMEOUT', '55P03', 'SQLITE_BUSY'].includes(String(code)),
  );
}

/** Whether the database could not be reached, or no connection came free. */
export function isUnavailable(error: unknown): boolean {
  const refused = causesOf(error).some(
    ({ code }) => code === 'DATABASE_UNAVAILABLE' || code === 'POOL_EXHAUSTED',
  );
  return refused || isConnectionLost(error) || isNodeNotReady(error);
}

export function isConnectionLost(error: unknown): boolean {
  return driverErrorsOf(error).some(
    ({ code, errno, fatal, message }) =>
      fatal === true ||
      BROKEN_SOCKET.has(code as string) ||
      CLOSED_BY_SERVER.has(errno as number) ||
      /^(Connection terminated|Client has encountered a connection error)/.test(message as string),
  );
}

/** The client already knew that the connection was closed. */
export function wasNeverSent(error: unknown): boolean {
  return driverErrorsOf(error).some(({ message }) =>
    /connection is in closed state|is not queryable/.test(message as string),
  );
}

export function isNodeNotReady(error: unknown): boolean {
  return driverErrorsOf(error).some(({ errno }) => errno === NODE_NOT_READY);
}

/** Only what a statement failed with: the application's other sockets fail with the same codes. */
function driverErrorsOf(error: unknown): Record<string, unknown>[] {
  return causesOf(error).flatMap(({ driverError }) =>
    driverError ? [driverError as Record<string, unknown>] : [],
  );
}
