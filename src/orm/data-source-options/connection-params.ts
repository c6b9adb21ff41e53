// Where a TypeORM data source connects to, in the words of `connection.<key>.params`.
import {
  credentialsAsTypeormReads,
  type Credentials,
} from '../../typeorm-internals/data-source-file.js';
import type { PlainObject } from '../../support/plain-object.js';
import { configError } from '../settings/config-error.js';
import { tlsOf } from './tls.js';

/** TypeORM's options, and the client's own under `extra`, which win. */
export interface ConnectionOptions extends Credentials {
  type: string;
  user?: string;
  uri?: string;
  connectionString?: string;
  ssl?: unknown;
  charset?: string;
  timezone?: string;
  replication?: { master: Credentials; slaves?: Credentials[]; defaultMode?: string };
}

const MYSQL2_TIMEZONE = /^(local|Z|[+-]\d\d:\d\d)$/;

export function paramsOf(options: ConnectionOptions): PlainObject {
  const { type } = options;
  if (type === 'mysql' || type === 'mariadb') return mysqlParams(options);
  if (type === 'postgres') return postgresParams(options);
  if (type === 'better-sqlite3' || type === 'sqlite')
    return { driver: 'sqlite', path: options.database };
  throw configError(
    'The data source',
    `has the type "${type}". Supported are mysql, mariadb, postgres, sqlite and better-sqlite3.`,
  );
}

function mysqlParams(options: ConnectionOptions): PlainObject {
  const { replication, charset, timezone } = options;
  const shared = {
    driver: 'mysql',
    ssl: tlsOf(options.ssl, 'ca'),
    charset: charset?.toLowerCase() || undefined,
    timezone: timezoneOf(timezone),
  };
  if (!replication) return { ...shared, ...mysqlServer(options) };
  const { master, slaves = [], defaultMode } = replication;
  const replica = defaultMode === 'master' ? [] : slaves.map(mysqlServer);
  return { ...shared, primary: mysqlServer(master), replica };
}

function mysqlServer(options: Credentials & { user?: string; uri?: string }): PlainObject {
  const server = addressOf({ ...credentialsAsTypeormReads(options), user: options.user });
  return { ...server, url: options.uri ?? tlsOnlyUrl(options.url, server.host) };
}

/** TypeORM ignores a URL's options. So do we, except that a wish for TLS is never passed over. */
function tlsOnlyUrl(url: string | undefined, host: unknown): string | undefined {
  const query = url?.slice(url.lastIndexOf('@') + 1).split('?')[1] ?? '';
  const wishes = query.split('&').filter((option) => /^(ssl|tls)/i.test(option));
  return wishes.length > 0 ? `mysql://${String(host)}?${wishes.join('&')}` : undefined;
}

function postgresParams(options: ConnectionOptions): PlainObject {
  const server = options.replication?.master ?? options;
  const url = options.connectionString ?? server.url;
  const ssl = tlsOf('ssl' in server ? server.ssl : undefined, 'identity');
  return {
    driver: 'postgres',
    ...addressOf(server),
    url: url || undefined,
    ssl,
    timezone: 'local',
  };
}

/** An unset variable arrives as undefined, as an empty string, or from `Number()` as NaN. */
function addressOf(options: Credentials & { user?: string }): PlainObject {
  return {
    host: options.host || undefined,
    port: Number(options.port) || undefined,
    unix_socket: options.socketPath || undefined,
    user: options.user ?? options.username ?? undefined,
    password: options.password ?? undefined,
    dbname: options.database || undefined,
  };
}

/** mysql2 uses the process's zone by default, and UTC for a name that it does not know. */
function timezoneOf(given: string | undefined): string {
  if (!given) return 'local';
  return MYSQL2_TIMEZONE.test(given) ? given : 'Z';
}
