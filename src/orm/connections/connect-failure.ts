import { BundleError, causesOf, messageOf } from '../../support/bundle-error.js';
import { errnoOf, saysNotReady } from '../sql/database-errors.js';
import type { Server, Target } from '../target/target.js';
import { unavailable } from './errors.js';

const POSTGRES_DENIED = /^(28P01|28000|42501)$/;
const POSTGRES_BAD_SETTING = /^(42704|22023|55P02)$/;
const NO_DATABASE = /^(ER_BAD_DB_ERROR|3D000)$/;
const TLS_FAILED = /^HANDSHAKE_(NO_)?SSL|CERT|SELF_SIGNED|UNABLE_TO_VERIFY|ERR_(TLS|SSL|OSSL)/;
const INTERRUPTED = /socket disconnected|ECONNRESET|EPIPE/;
const UNKNOWN_CHARSET = /^(Unknown|Unsupported) (charset|character set)/;
const UNKNOWN_PLUGIN = /unknown plugin (\w+)/;

/** MySQL's ER_SECURE_TRANSPORT_REQUIRED, which MariaDB shares. */
const TLS_REQUIRED = 3159;
const TOO_MANY_CONNECTIONS = 1040;
const TOO_MANY_FOR_ACCOUNT = 1203;
const ACCOUNT_LIMIT_REACHED = 1226;
/** The password has expired, or the account is out of statements for this hour. */
const ACCOUNT_RESTRICTED = [1820, ACCOUNT_LIMIT_REACHED];

/** With these a server says "not now". Any other error that it sends is there to stay. */
const PASSING = new Set([
  ...[TOO_MANY_CONNECTIONS, 1037, 1038, 1041, 1135], // Out of resources
  1053, // Shutting down
  ...[1042, 1043, 1152, 1158, 1159, 1160, 1161], // The network
  ...[1205, 1213, 1317, 1927, 3169], // Interrupted
  ...[1105, 2002, 2003, 2006, 2013, 9001, 9002], // A proxy that has no server
]);

/** Says why a connection could not be opened. Only DATABASE_UNAVAILABLE is worth another try. */
export function connectFailure(error: unknown, target: Target, server: Server): BundleError {
  if (error instanceof BundleError) return error;
  const code = String(causesOf(error).find((cause) => cause.code)?.code);
  const reason = reasonOf(error);
  const explain = (problem: string): string => `${target.section}: ${problem}`;
  const options = { cause: error };

  if (NO_DATABASE.test(code)) {
    const problem = `${server.label} has no database "${server.database}".`;
    const remedy = 'Run "typeorm-bundle database:create", or correct the name.';
    return new BundleError('DATABASE_NOT_FOUND', explain(`${problem} ${remedy}`), options);
  }
  const tlsFailed =
    TLS_FAILED.test(code) || errnoOf(error) === TLS_REQUIRED || /not support SSL/.test(reason);
  if (tlsFailed && !INTERRUPTED.test(reason)) {
    const problem = `no secure connection to ${server.label} (${reason}).`;
    const remedy =
      "Turn TLS on at both ends, and give the server's CA in params.ssl.ca or ?sslca=. " +
      'To encrypt without checking who answers, set ?sslmode=no-verify.';
    return new BundleError('TLS_FAILED', explain(`${problem} ${remedy}`), options);
  }
  if (POSTGRES_BAD_SETTING.test(code) || UNKNOWN_CHARSET.test(reason))
    return settingRefused(error, target, server);
  const denial = describeDenial(error, code, reason);
  if (denial)
    return new BundleError('ACCESS_DENIED', explain(`${server.label} ${denial}`), options);
  if (isConnectionLimit(error)) {
    const remedy = "Raise the server's limit, or lower pool_size.";
    return unavailable(target, `${server.label} is full (${reason}). ${remedy}`, error);
  }
  const remedy = 'Check that the server is running and the address is right.';
  return unavailable(target, `cannot reach ${server.label} (${reason}). ${remedy}`, error);
}

/** The same for a connection that had signed in, and failed while its session was being set up. */
export function setUpFailure(error: unknown, target: Target, server: Server): unknown {
  const isAboutAccount = ACCOUNT_RESTRICTED.includes(errnoOf(error) ?? 0);
  return isLastingRefusal(error) && !isAboutAccount ? settingRefused(error, target, server) : error;
}

/** Whether the account or the server has as many connections as it may. */
export function isConnectionLimit(error: unknown): boolean {
  return errnoOf(error) === TOO_MANY_CONNECTIONS || isAccountLimit(error);
}

export function isAccountLimit(error: unknown): boolean {
  const errno = errnoOf(error);
  const isSimultaneous = messageOf(error).includes('max_user_connections');
  return errno === TOO_MANY_FOR_ACCOUNT || (errno === ACCOUNT_LIMIT_REACHED && isSimultaneous);
}

function describeDenial(error: unknown, code: string, reason: string): string | undefined {
  if (reason.includes('allowPublicKeyRetrieval')) {
    return (
      'wants the password itself, which is not sent without TLS. It does so after a restart, ' +
      'and when the password is wrong. Turn TLS on, or give its key in params.server_public_key. ' +
      'If you trust the network, accept the risk with ?allowPublicKeyRetrieval=true.'
    );
  }
  if (code === 'MYSQL_CLEAR_PASSWORD_NOT_ENABLED')
    return 'wants the password as plain text. To allow it: ?ssl=true&enableCleartextPlugin=true.';
  const plugin = UNKNOWN_PLUGIN.exec(reason)?.[1];
  if (plugin) {
    const remedy = "Give the account the server's default plugin.";
    return `signs this account in with ${plugin}, which mysql2 does not have. ${remedy}`;
  }
  if (/^Plugin '\w+' is not loaded/.test(reason)) {
    const remedy =
      "Run ALTER USER … IDENTIFIED WITH the server's default plugin, or load this one.";
    return `refused the login (${reason}). ${remedy}`;
  }
  const isRefused =
    POSTGRES_DENIED.test(code) || code === 'AUTH_SWITCH_PLUGIN_ERROR' || isLastingRefusal(error);
  if (!isRefused) return undefined;
  return `refused the login (${reason}). Check the user, password and privileges.`;
}

function isLastingRefusal(error: unknown): boolean {
  // Node's own errors have negative numbers.
  const errno = errnoOf(error) ?? 0;
  const isPassing =
    PASSING.has(errno) || isAccountLimit(error) || causesOf(error).some(saysNotReady);
  return errno > 0 && !isPassing;
}

function settingRefused(cause: unknown, target: Target, server: Server): BundleError {
  const problem = `${server.label} refused a session setting (${reasonOf(cause)}).`;
  const message = `${target.section}: ${problem} Check session, charset and timezone.`;
  return new BundleError('CONFIG_INVALID', message, { cause });
}

function reasonOf(error: unknown): string {
  return messageOf(error).replace(/\.$/, '');
}
