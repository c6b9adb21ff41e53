import { causesOf } from '../../support/bundle-error.js';

// mysql2 names errors by MySQL's list. From 1900 up MariaDB's differs, so those go by number and
// text.

/** Galera reports a certification conflict as ER_LOCK_DEADLOCK. The rest are not MySQL's. */
const CONFLICTS = new Set([
  'ER_LOCK_DEADLOCK',
  '40001',
  '40P01',
  'SQLITE_BUSY',
  'SQLITE_BUSY_SNAPSHOT',
]);
const LOCK_TIMEOUTS = new Set(['ER_LOCK_WAIT_TIMEOUT', '55P03', 'SQLITE_BUSY']);
const BROKEN_SOCKET = new Set([
  'PROTOCOL_CONNECTION_LOST',
  'ECONNRESET',
  'EPIPE',
  'ETIMEDOUT',
  '57P01',
  '57P02',
  '08006',
]);
const POSTGRES_LOST = /^(Connection terminated|Client has encountered a connection error)/;
const ALREADY_CLOSED = /connection is in closed state|is not queryable/;

/** MariaDB with innodb_snapshot_isolation: the row changed since this transaction read it. */
export const RECORD_CHANGED = 1020;
export const PACKET_TOO_LARGE = 1153;
/** Group Replication: the commit lost a conflict, or the member left the group during it. */
export const ROLLED_BACK_BY_GROUP = 3101;
export const READ_ONLY_TRANSACTION = 1792;
const OPTION_PREVENTS_STATEMENT = 1290;
const READ_ONLY_ENGINE = 1836;
/** MySQL only. MariaDB gives this number to a missing trigger. */
const IDLE_TOO_LONG = 4031;
/** Shutting down; killed, on MariaDB and on MySQL; and a proxy's loss of its server. */
const CLOSED_BY_SERVER = new Set([1053, 1927, 3169, 2006, 2013, PACKET_TOO_LARGE]);
const NODE_NOT_READY = new Set([
  1047, // A Galera node that is cut off or still joining
  ...[3032, 3168], // In offline mode, or not available yet
  ...[3781, 3783, 3796, 3797, 3798, 3799], // A member that cannot begin a consistent transaction
]);
/** MySQL's number for this means something else on MariaDB. */
const PRIMARY_STEPPING_DOWN = "blocked while function 'group_replication_set_as_primary()'";

type DriverError = Record<string, unknown>;

/** Whether the transaction lost to another one, so that running it again may succeed. */
export function isDeadlock(error: unknown): boolean {
  if (isOutcomeUnknown(error)) return false;
  return causesOf(error).some(
    ({ code, errno }) =>
      CONFLICTS.has(String(code)) || errno === RECORD_CHANGED || errno === ROLLED_BACK_BY_GROUP,
  );
}

/** Whether a statement gave up waiting for another session's lock. */
export function isLockTimeout(error: unknown): boolean {
  return causesOf(error).some(({ code }) => LOCK_TIMEOUTS.has(String(code)));
}

/**
 * Whether the work was not done because the database was out of reach or read-only, or no
 * connection came free. It is false for a write that may have been stored.
 */
export function isUnavailable(error: unknown): boolean {
  if (isOutcomeUnknown(error) || hasCode(error, 'STATEMENT_TOO_LARGE')) return false;
  const refused = hasCode(error, 'DATABASE_UNAVAILABLE') || hasCode(error, 'POOL_EXHAUSTED');
  return refused || isConnectionLost(error) || isTurnedAway(error);
}

/** Whether a server answered, but is not the one to do this work now. */
export function isTurnedAway(error: unknown): boolean {
  if (isOutcomeUnknown(error)) return false;
  return isNodeNotReady(error) || isServerReadOnly(error) || hasCode(error, 'PRIMARY_CHANGING');
}

export function isOutcomeUnknown(error: unknown): boolean {
  return hasCode(error, 'COMMIT_OUTCOME_UNKNOWN');
}

export function isConnectionLost(error: unknown): boolean {
  return driverErrorsOf(error).some(
    (cause) =>
      cause.fatal === true ||
      BROKEN_SOCKET.has(String(cause.code)) ||
      CLOSED_BY_SERVER.has(Number(cause.errno)) ||
      wasClosedAsIdle(cause) ||
      POSTGRES_LOST.test(String(cause.message)),
  );
}

/** The connection is lost, but the server is known not to have read the statement. */
export function wasNeverRun(error: unknown): boolean {
  const wasClosed = (cause: DriverError): boolean =>
    ALREADY_CLOSED.test(String(cause.message)) || wasClosedAsIdle(cause);
  return hasCode(error, 'STATEMENT_TOO_LARGE') || driverErrorsOf(error).some(wasClosed);
}

export function isNodeNotReady(error: unknown): boolean {
  return driverErrorsOf(error).some(saysNotReady);
}

/** The same for an error that comes straight from mysql2. */
export function saysNotReady({ errno, message }: DriverError): boolean {
  return NODE_NOT_READY.has(Number(errno)) || String(message).includes(PRIMARY_STEPPING_DOWN);
}

export function isServerReadOnly(error: unknown): boolean {
  return driverErrorsOf(error).some(
    ({ errno, message }) =>
      errno === READ_ONLY_ENGINE ||
      (errno === OPTION_PREVENTS_STATEMENT && /read.only/i.test(String(message))),
  );
}

/** The server's number for the error, however it is wrapped. */
export function errnoOf(error: unknown): number | undefined {
  const numbers = causesOf(error).map(({ errno }) => errno);
  return numbers.find((errno) => typeof errno === 'number');
}

export function hasCode(error: unknown, code: string): boolean {
  return causesOf(error).some((cause) => cause.code === code);
}

function wasClosedAsIdle({ errno, code, message }: DriverError): boolean {
  // When it arrives unasked, mysql2 puts the number into `code`.
  return (errno ?? code) === IDLE_TOO_LONG && String(message).includes('wait_timeout');
}

/** Only what a statement failed with: the application's other sockets fail with the same codes. */
function driverErrorsOf(error: unknown): DriverError[] {
  return causesOf(error).flatMap(({ driverError }) =>
    driverError ? [driverError as DriverError] : [],
  );
}
