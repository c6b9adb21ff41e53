import { resolvePath } from '../../config/find-files.js';
import { suggest } from '../../support/suggest.js';
import { configError } from '../settings/config-error.js';
import type { ConnectionParams, ConnectionSettings } from '../settings/sections.js';
import { parseAddress, parseUrl, type UrlParts } from './parse-url.js';
import { readTls, type Tls } from './tls.js';

export type Family = 'mysql' | 'postgres' | 'sqlite';

export interface Server {
  host: string;
  port: number;
  socket?: string;
  user?: string;
  password?: string;
  database?: string;
  tls?: Tls;
  /** Host and port, or the socket: safe to print. */
  label: string;
}

/** One `doctrine.connection` section with its URLs taken apart and its defaults filled in. */
export interface Target {
  section: string;
  family: Family;
  /** SQLite's file, or `:memory:`. */
  file?: string;
  /** Those that take writes, in order of preference. */
  primaries: Server[];
  replicas: Server[];
  charset: string;
  timezone: string;
  poolSize: number;
  acquireTimeout: number;
  connectTimeout: number;
  connectRetries: number;
  statementTimeout?: number;
  session: Record<string, string | number>;
  nativeUuid?: boolean;
}

type Parts = UrlParts & { host?: string; port?: number };
type Entry = NonNullable<ConnectionParams['primary']>;

const FAMILIES: Record<string, Family> = {
  mysql: 'mysql',
  mysql2: 'mysql',
  mariadb: 'mysql',
  pdo_mysql: 'mysql',
  postgres: 'postgres',
  postgresql: 'postgres',
  pdo_pgsql: 'postgres',
  sqlite: 'sqlite',
  'better-sqlite3': 'sqlite',
  pdo_sqlite: 'sqlite',
};

export function resolveTarget(key: string, settings: ConnectionSettings, root: string): Target {
  const section = `doctrine.connection.${key}`;
  const path = `${section}.params`;
  const { primary, hosts, replica = [], ...own } = settings.params;
  if (primary && hosts)
    throw configError(
      path,
      'has both primary and hosts. Use hosts for servers that all take writes, as in Galera.',
    );

  const shared = overlay({}, own, path);
  const writers = hosts?.map((entry, index) =>
    overlay(shared, entry, `${path}.hosts.${index}`),
  ) ?? [overlay(shared, primary ?? {}, `${path}.primary`)];
  const main = writers[0] as Parts;
  // A replica has the primary's credentials unless it says otherwise.
  const readers = replica.map((entry, index) => overlay(main, entry, `${path}.replica.${index}`));
  const family = familyOf(main, path);
  const servers = (list: Parts[]): Server[] =>
    family === 'sqlite' ? [] : list.flatMap((parts) => serversOf(parts, family, root, path));

  const target: Target = {
    section,
    family,
    file: family === 'sqlite' ? fileOf(main, root, path) : undefined,
    primaries: servers(writers),
    replicas: servers(readers),
    charset: main.charset ?? 'utf8mb4',
    timezone: timezoneOf(main.timezone, path),
    poolSize: main.pool_size ?? settings.pool_size ?? poolSizeAmong(settings.options) ?? 10,
    acquireTimeout: settings.acquire_timeout_ms ?? 10_000,
    connectTimeout: main.connect_timeout_ms ?? settings.connect_timeout_ms ?? 5000,
    connectRetries: settings.connect_retries ?? 4,
    statementTimeout: settings.statement_timeout_ms,
    session: settings.session ?? {},
    nativeUuid: settings.native_uuid,
  };
  if (!/^\w+$/.test(target.charset))
    throw configError(
      `${path}.charset`,
      'must be the name of a character set or collation, such as utf8mb4.',
    );
  refuseUnsupported(target, {
    several: readers.length > 0 || target.primaries.length > 1,
    ssl: Boolean(main.ssl),
  });
  return target;
}

/** `entry` over `base`. As in Doctrine, what a URL says wins over the keys beside it. */
function overlay(base: Parts, entry: Entry | ConnectionParams, path: string): Parts {
  const isAddress = typeof entry === 'string' && !/^[\w+]+:\/|@/.test(entry);
  const { url, ...keys } =
    typeof entry !== 'string'
      ? entry
      : isAddress
        ? { ...parseAddress(entry, path), url: undefined }
        : { url: entry };
  const fromUrl =
    url === undefined ? {} : parseUrl(url, typeof entry === 'string' ? path : `${path}.url`);
  const own: Parts = { ...defined(keys), ...defined(fromUrl) };
  const isElsewhere = (own.host ?? own.port ?? own.addresses) !== undefined;
  const inherited = isElsewhere
    ? {
        ...base,
        ...defined(base.addresses?.[0] ?? {}),
        addresses: undefined,
        unix_socket: undefined,
      }
    : base;
  const ssl = [base.ssl, (keys as Parts).ssl, fromUrl.ssl].reduce(mergeTls);
  return { ...inherited, ...own, ssl };
}

/** `?ssl=true` beside `ssl: { ca }` keeps the CA. */
function mergeTls(earlier: Parts['ssl'], later: Parts['ssl']): Parts['ssl'] {
  if (typeof earlier === 'object' && later)
    return later === true ? earlier : { ...earlier, ...later };
  return later ?? earlier;
}

function defined<T extends object>(values: T): T {
  return Object.fromEntries(Object.entries(values).filter(([, value]) => value !== undefined)) as T;
}

function familyOf(parts: Parts, path: string): Family {
  const { driver = parts.path ? 'sqlite' : 'mysql' } = parts;
  if (!parts.driver && !parts.path && !parts.host && !parts.unix_socket && !parts.dbname) {
    throw configError(
      path,
      'names no database. Give a url, or host, user, password and dbname. If the URL comes from the environment, set that variable.',
    );
  }
  if (Object.hasOwn(FAMILIES, driver)) return FAMILIES[driver] as Family;
  throw configError(
    path,
    `asks for "${driver}", which is not supported.${suggest(driver, ['mysql', 'mariadb', 'postgres', 'sqlite'])}`,
  );
}

function fileOf(parts: Parts, root: string, path: string): string {
  if (!parts.path)
    throw configError(
      path,
      'names no SQLite file. Write sqlite:data/app.sqlite or sqlite::memory:.',
    );
  return parts.path === ':memory:' ? parts.path : resolvePath(parts.path, root);
}

function serversOf(parts: Parts, family: Family, root: string, path: string): Server[] {
  const tls = readTls(parts.ssl, root, `${path}.ssl`);
  const socket = parts.unix_socket && resolvePath(parts.unix_socket, root);
  return (parts.addresses ?? [{}]).map((address) => {
    const host = (address.host ?? parts.host ?? 'localhost').replace(/^\[(.*)\]$/, '$1');
    const port = address.port ?? parts.port ?? (family === 'mysql' ? 3306 : 5432);
    const label = socket ?? `${host.includes(':') ? `[${host}]` : host}:${port}`;
    return {
      host,
      port,
      socket,
      user: parts.user,
      password: parts.password,
      database: parts.dbname,
      tls,
      label,
    };
  });
}

function timezoneOf(given: string | undefined, path: string): string {
  if (given === undefined || /^(Z|UTC)$/i.test(given)) return '+00:00';
  if (given === 'local' || /^[+-]\d\d:\d\d$/.test(given)) return given;
  throw configError(`${path}.timezone`, 'must be UTC, local or an offset such as +09:00.');
}

function poolSizeAmong(options: object = {}): number | undefined {
  const { poolSize, extra } = options as {
    poolSize?: number;
    extra?: { connectionLimit?: number; max?: number };
  };
  return extra?.connectionLimit ?? extra?.max ?? poolSize;
}

function refuseUnsupported(target: Target, uses: { several: boolean; ssl: boolean }): void {
  if (target.family === 'mysql') return;
  const sqlite = target.family === 'sqlite';
  const unsupported = Object.entries({
    'replicas or several hosts': uses.several,
    charset: !/^utf8(mb4)?$/i.test(target.charset),
    timezone: target.timezone !== '+00:00',
    native_uuid: target.nativeUuid !== undefined,
    ssl: sqlite && uses.ssl,
    session: sqlite && Object.keys(target.session).length > 0,
    statement_timeout_ms: sqlite && target.statementTimeout !== undefined,
  }).find(([, used]) => used);
  if (unsupported)
    throw configError(
      target.section,
      `sets ${unsupported[0]}, which the bundle does not support on ${sqlite ? 'SQLite' : 'PostgreSQL'}.`,
    );
}
