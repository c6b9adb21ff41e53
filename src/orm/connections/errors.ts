import { BundleError, causesOf, messageOf } from '../../support/bundle-error.js';
import type { Server, Target } from '../target/target.js';

const DENIED =
  /^(ER_(DB)?ACCESS_DENIED|ER_HOST_NOT_PRIVILEGED|ER_MUST_CHANGE_PASSWORD|ER_ACCOUNT_HAS_BEEN_LOCKED|28P01$|28000$)/;
const NO_DATABASE = /^(ER_BAD_DB_ERROR|3D000)$/;
const TLS_FAILED =
  /^(HANDSHAKE_(NO_)?SSL|ER_SECURE_TRANSPORT_REQUIRED)|CERT|SELF_SIGNED|UNABLE_TO_VERIFY|ERR_(TLS|SSL|OSSL)/;
const BAD_SETTING =
  /^(ER_UNKNOWN_(SYSTEM_VARIABLE|CHARACTER_SET|COLLATION|TIME_ZONE)|ER_WRONG_(VALUE|TYPE)_FOR_VAR|ER_GLOBAL_VARIABLE|ER_INCORRECT_GLOBAL|42704|22023)/;

/** Says why a connection could not be opened. Only DATABASE_UNAVAILABLE is worth another try. */
export function connectFailure(error: unknown, target: Target, server: Server): BundleError {
  if (error instanceof BundleError) return error;
  const code = String(causesOf(error).find((cause) => cause.code)?.code);
  const reason = messageOf(error).replace(/\.$/, '');
  const failure = (kind: string, text: string): BundleError =>
    new BundleError(kind, `${target.section}: ${text}`, { cause: error });

  if (DENIED.test(code))
    return failure(
      'ACCESS_DENIED',
      `${server.label} refused the login (${reason}). Check the user, password and privileges.`,
    );
  if (NO_DATABASE.test(code)) {
    return failure(
      'DATABASE_NOT_FOUND',
      `${server.label} has no database "${server.database}". Run "typeorm-bundle database:create", or correct the name.`,
    );
  }
  const interrupted = /socket disconnected|ECONNRESET/.test(reason);
  if ((TLS_FAILED.test(code) || /does not support SSL/.test(reason)) && !interrupted) {
    return failure(
      'TLS_FAILED',
      `no secure connection to ${server.label} (${reason}). Turn TLS on at both ends, and give the server's CA in params.ssl.ca.`,
    );
  }
  if (BAD_SETTING.test(code) || reason.startsWith('Unknown charset')) {
    return failure(
      'CONFIG_INVALID',
      `${server.label} refused a session setting (${reason}). Check session, charset and timezone.`,
    );
  }
  return failure(
    'DATABASE_UNAVAILABLE',
    `cannot reach ${server.label} (${reason}). Check that the server is running and the address is right.`,
  );
}

export function isTransient(error: unknown): boolean {
  return error instanceof BundleError && error.code === 'DATABASE_UNAVAILABLE';
}

export function poolExhausted(target: Target): BundleError {
  const remedy =
    target.family === 'sqlite'
      ? 'SQLite has one connection, and a transaction holds it. Keep transactions short, and use no second query runner inside one.'
      : `All ${target.poolSize} are in use. Release every query runner, keep transactions short, or raise pool_size or acquire_timeout_ms.`;
  return new BundleError(
    'POOL_EXHAUSTED',
    `${target.section}: no connection in the pool came free within ${target.acquireTimeout} ms. ${remedy}`,
  );
}

export function statementTimedOut(target: Target, cause?: unknown): BundleError {
  const message = `${target.section}: a statement ran longer than ${target.statementTimeout} ms and was stopped. Make it cheaper, or raise statement_timeout_ms.`;
  return new BundleError('STATEMENT_TIMEOUT', message, { cause });
}

export function poolClosed(target: Target): BundleError {
  return new BundleError(
    'CONNECTION_CLOSED',
    `${target.section}: the pool has been closed. Await all work before disposing the container.`,
  );
}
