import { suggestNearest } from '../../support/suggest.js';
import { configError } from '../settings/config-error.js';
import { OptionValue } from './option-value.js';
import { URL_OPTIONS } from './url-options.js';
import { ENCODE, type Address, type UrlParts } from './url-parts.js';

const SCHEME = /(?<jdbc>jdbc:)?(?<scheme>[a-z][\w+-]*):\/\//;
const CREDENTIALS = /(?:(?<credentials>[^/?#]*)@)?/;
const HOSTS = /(?<hosts>(?:unix)?\([^?#@()]*\)|[^/?#@]*)/;
const DATABASE = /(?:\/(?<database>[^?#@]*?)\/?)?/;
const QUERY = /(?:\?(?<query>[^#]*))?/;
const SERVER_URL = new RegExp(
  `^${[SCHEME, CREDENTIALS, HOSTS, DATABASE, QUERY].map(({ source }) => source).join('')}$`,
  'i',
);
const SQLITE_SCHEME = /^(?:pdo[-_])?sqlite3?:(?:\/\/)?/i;
const ADDRESS = /^(?:\[([\da-f:.]+(?:%[\w.-]+)?)\]|([\p{L}\p{N}_.-]*))(?::(\d{1,5}))?$/iu;
const SOCKET = /^(?:(?:unix)?\((.*)\)|(%2F.*))$/i;
/** The only options whose value has a reason to hold "@": an account or a file. */
const MAY_HOLD_AT = /^(?:user(?:name)?|password|(?:unix.?)?socket(?:path)?|ssl.?\w+)=/i;

/** Errors never quote the URL: a malformed one has its password in unexpected places. */
export function parseUrl(given: string, path: string): UrlParts {
  const url = given.trim();
  if (SQLITE_SCHEME.test(url)) return parseSqlite(url, path);
  const groups = SERVER_URL.exec(url)?.groups;
  if (!groups) {
    const problem = url ? 'is not a database URL' : 'is empty';
    const remedy = 'Write mysql://user:password@host:3306/database or sqlite:path.';
    throw configError(path, `${problem}. ${remedy} ${ENCODE}`);
  }

  const { jdbc, scheme = '', credentials, hosts = '', database, query = '' } = groups;
  const options = query.split('&').filter(Boolean);
  // A password that was cut at "/" or "?" would be reported as a host or an option.
  const looksWhole = database !== undefined && (credentials ?? jdbc) !== undefined;
  if (options.some((option) => option.includes('@') && !(looksWhole && MAY_HOLD_AT.test(option))))
    throw configError(path, `has "@" after its "?". ${ENCODE}`);
  if (/[;&:]\w*(?:password|pwd)=/i.test(database ?? ''))
    throw configError(path, 'has options that do not follow a "?". Write /database?a=1&b=2.');

  const parts: UrlParts = {
    driver: scheme.toLowerCase(),
    ...parseCredentials(credentials, path),
    ...parseHosts(hosts, path),
    dbname: database ? decode(database, path) : undefined,
  };
  applyOptions(parts, options, path);
  return parts;
}

export function parseAddress(address: string, path: string): Address {
  const [matched, ipv6, host, port] = ADDRESS.exec(address.trim()) ?? [];
  if (matched === undefined || Number(port) > 65_535) {
    const hint = 'An IPv6 address goes in brackets: [::1]:3306.';
    throw configError(path, `has no valid host and port. ${hint} ${ENCODE}`);
  }
  return { host: ipv6 ?? (host || undefined), port: port ? Number(port) : undefined };
}

function parseCredentials(credentials: string | undefined, path: string): UrlParts {
  const [user, ...password] = credentials?.split(':') ?? [];
  return {
    user: user ? decode(user, path) : undefined,
    password: password.length > 0 ? decode(password.join(':'), path) : undefined,
  };
}

function parseHosts(hosts: string, path: string): UrlParts {
  if (!hosts) return {};
  const [, inParentheses, encoded] = SOCKET.exec(hosts) ?? [];
  const socket = decode(inParentheses ?? encoded ?? '', path);
  if (socket.startsWith('/')) return { unix_socket: socket };
  const addresses = hosts.replace(/^tcp\((.*)\)$/, '$1').split(',');
  return { addresses: addresses.map((address) => parseAddress(address, path)) };
}

function parseSqlite(url: string, path: string): UrlParts {
  const [file = '', query] = url.replace(SQLITE_SCHEME, '').split('?');
  if (query) {
    const option = url.includes('@') ? 'an option' : describeOption(query);
    const remedy = `Put TypeORM's options under "options".`;
    throw configError(path, `has ${option}, but SQLite URLs take none. ${remedy}`);
  }
  return { driver: 'sqlite', path: file.replace(/^\/(?=:memory:$|[a-z]:[/\\])/i, '') };
}

function applyOptions(parts: UrlParts, options: string[], path: string): void {
  let afterPassword = false;
  for (const option of options) {
    const [name = '', ...rest] = option.split('=');
    const key = name.toLowerCase().replace(/[-_]/g, '');
    const apply = Object.hasOwn(URL_OPTIONS, key) && URL_OPTIONS[key];
    if (!apply) throw unknownOption(afterPassword ? '' : option, key, path);
    apply(parts, new OptionValue(name, decode(rest.join('='), path), path));
    // What follows may be the rest of a password that holds "&".
    afterPassword ||= key.includes('password');
  }
}

function unknownOption(option: string, key: string, path: string): Error {
  const remedy = `Remove it, or set it under "options". In a value, write & as %26.`;
  const hint = suggestNearest(key, Object.keys(URL_OPTIONS));
  return configError(path, `has ${describeOption(option)}, which is not known. ${remedy}${hint}`);
}

function describeOption(option: string): string {
  const name = /^[a-z][\w.-]*(?==)/i.exec(option)?.[0];
  return name ? `the option "${name}"` : 'an option';
}

function decode(text: string, path: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    throw configError(path, `has a "%" that starts no escape. ${ENCODE}`);
  }
}
