import { suggest } from '../../support/suggest.js';
import { configError } from '../settings/config-error.js';
import type { ConnectionParams, TlsSettings } from '../settings/sections.js';

/** What a URL says, in the words of the config. */
export interface UrlParts extends Pick<
  ConnectionParams,
  | 'driver'
  | 'path'
  | 'user'
  | 'password'
  | 'dbname'
  | 'unix_socket'
  | 'charset'
  | 'timezone'
  | 'ssl'
> {
  addresses?: Address[];
  pool_size?: number;
  connect_timeout_ms?: number;
}

export interface Address {
  host?: string;
  port?: number;
}

type Option = (parts: UrlParts, value: string, refuse: (expected: string) => never) => void;

const ENCODE = 'Percent-encode the user name and password: / is %2F, ? is %3F, # is %23, % is %25.';
const SERVER_URL = /^([a-z][\w+]*):\/\/(?:([^/?#]*)@)?([^/?#@]*)(?:\/([^?#@]*))?(?:\?([^#]*))?$/i;
const ADDRESS = /^(?:\[([\da-f:.]+(?:%[\w.-]+)?)\]|([^\s:[\]]*))(?::(\d{1,5}))?$/i;

const withTls = (parts: UrlParts, more: TlsSettings): void =>
  void (parts.ssl = { ...(typeof parts.ssl === 'object' ? parts.ssl : {}), ...more });
const count = (value: string, refuse: (expected: string) => never): number =>
  /^[1-9]\d*$/.test(value) ? Number(value) : refuse('a whole number from 1');

const SSL_MODES: Record<string, TlsSettings['verify'] | false> = {
  disable: false,
  disabled: false,
  require: 'identity',
  required: 'identity',
  'verify-ca': 'ca',
  'verify-full': 'identity',
  'verify-identity': 'identity',
  'no-verify': 'none',
};

/** Keyed by name in lower case without `-` and `_`, as tools spell them in every way. */
const OPTIONS: Record<string, Option> = {
  ssl: (parts, value, refuse) => {
    if (/^(true|1)$/i.test(value)) withTls(parts, {});
    else if (/^(false|0)$/i.test(value)) parts.ssl ??= false;
    else refuse('true or false');
  },
  sslmode: (parts, value, refuse) => {
    const verify =
      SSL_MODES[value.toLowerCase().replace('_', '-')] ??
      refuse('disable, require, verify-ca, verify-full or no-verify');
    if (verify) withTls(parts, { verify });
    else parts.ssl ??= false;
  },
  sslca: (parts, ca) => withTls(parts, { ca }),
  sslrootcert: (parts, ca) => withTls(parts, { ca }),
  sslcert: (parts, cert) => withTls(parts, { cert }),
  sslkey: (parts, key) => withTls(parts, { key }),
  charset: (parts, value) => (parts.charset = value),
  timezone: (parts, value) => (parts.timezone = value),
  socket: (parts, value) => (parts.unix_socket = value),
  socketpath: (parts, value) => (parts.unix_socket = value),
  unixsocket: (parts, value) => (parts.unix_socket = value),
  connectionlimit: (parts, value, refuse) => (parts.pool_size = count(value, refuse)),
  connecttimeout: (parts, value, refuse) => (parts.connect_timeout_ms = count(value, refuse)),
};

/** Errors never quote the URL: a malformed one has its password in unexpected places. */
export function parseUrl(given: string, path: string): UrlParts {
  const url = given.trim();
  if (/^sqlite3?:/i.test(url)) return parseSqlite(url, path);
  const match = SERVER_URL.exec(url);
  if (!match) {
    throw configError(
      path,
      `${url ? 'is not a database URL' : 'is empty'}. Write mysql://user:password@host:3306/database or sqlite:path. ${ENCODE}`,
    );
  }
  const [, scheme = '', credentials, hosts = '', database, query = ''] = match;
  const [user, ...password] = credentials?.split(':') ?? [];
  const parts: UrlParts = {
    driver: scheme.toLowerCase(),
    user: user ? decode(user, path) : undefined,
    password: password.length > 0 ? decode(password.join(':'), path) : undefined,
    dbname: database ? decode(database, path) : undefined,
    addresses: hosts ? hosts.split(',').map((address) => parseAddress(address, path)) : undefined,
  };
  // Without this, a password cut at "/" or "?" would be reported as a host or an option.
  if (credentials === undefined && query.includes('@'))
    throw configError(path, `has "@" after its "?". ${ENCODE}`);
  for (const pair of query.split('&').filter(Boolean)) applyOption(parts, pair, path);
  return parts;
}

export function parseAddress(address: string, path: string): Address {
  const [matched, ipv6, host, port] = ADDRESS.exec(address.trim()) ?? [];
  if (matched === undefined || Number(port) > 65_535) {
    throw configError(
      path,
      `has no valid host and port. An IPv6 address goes in brackets: [::1]:3306. ${ENCODE}`,
    );
  }
  return { host: ipv6 ?? (host || undefined), port: port ? Number(port) : undefined };
}

function parseSqlite(url: string, path: string): UrlParts {
  const [file = '', query] = url.replace(/^sqlite3?:(\/\/)?/i, '').split('?');
  if (query)
    throw configError(
      path,
      `has the option "${query.split(/[=&]/)[0]}", but SQLite URLs take none. Put TypeORM's options under "options".`,
    );
  return { driver: 'sqlite', path: file.replace(/^\/(?=:memory:$|[a-z]:[/\\])/i, '') };
}

function applyOption(parts: UrlParts, pair: string, path: string): void {
  const [name = '', ...value] = pair.split('=');
  const normalised = name.toLowerCase().replace(/[-_]/g, '');
  // Some tools count connect_timeout in seconds; mysql2's connectTimeout is in milliseconds.
  const apply =
    Object.hasOwn(OPTIONS, normalised) && name !== 'connect_timeout'
      ? OPTIONS[normalised]
      : undefined;
  if (!apply) {
    const hint =
      name === 'connect_timeout'
        ? ' Use connectTimeout, in milliseconds.'
        : suggest(normalised, Object.keys(OPTIONS));
    throw configError(
      path,
      `has the option "${name}", which is not supported. Remove it, or set it under "options".${hint}`,
    );
  }
  apply(parts, decode(value.join('='), path), (expected) => {
    throw configError(path, `has the option "${name}", which must be ${expected}.`);
  });
}

function decode(text: string, path: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    throw configError(path, `has a "%" that starts no escape. ${ENCODE}`);
  }
}
