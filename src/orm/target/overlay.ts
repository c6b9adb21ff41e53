import { configError } from '../settings/config-error.js';
import type { ConnectionParams } from '../settings/sections.js';
import { parseAddress, parseUrl } from './parse-url.js';
import type { UrlParts } from './url-parts.js';

type Entry = string | ConnectionParams;

/** These are printed in messages, so a URL that ended up in one must be caught first. */
const PRINTED_KEYS = ['driver', 'host', 'user', 'dbname', 'unix_socket', 'path'] as const;
const URL_LIKE = /:\/\/|^[^/\\]*:[^]*@|(?:password|pwd)=/i;

/** `entry` over `base`. What a URL says wins over the keys beside it. */
export function overlay(base: UrlParts, entry: Entry, path: string): UrlParts {
  const { url, ...keys } = asKeys(entry, path);
  refuseMisplacedUrl(keys, path);
  const urlPath = typeof entry === 'string' ? path : `${path}.url`;
  const fromUrl = url === undefined ? {} : parseUrl(url, urlPath);
  const own: UrlParts = { ...defined(keys), ...defined(fromUrl) };
  const isElsewhere = (own.host ?? own.port ?? own.addresses) !== undefined;
  const inherited = isElsewhere ? withFirstAddressOnly(base) : base;
  const ssl = [base.ssl, keys.ssl, fromUrl.ssl].reduce(mergeTls);
  return { ...inherited, ...own, ssl };
}

function asKeys(entry: Entry, path: string): ConnectionParams {
  if (typeof entry !== 'string') return entry;
  const isUrl = /^[\w+:-]+:\/|@/.test(entry);
  return isUrl ? { url: entry } : parseAddress(entry, path);
}

function refuseMisplacedUrl(keys: ConnectionParams, path: string): void {
  const key = PRINTED_KEYS.find((name) => URL_LIKE.test(keys[name] ?? ''));
  if (key) throw configError(`${path}.${key}`, `holds a URL. Give that as ${path}.url.`);
}

function withFirstAddressOnly(parts: UrlParts): UrlParts {
  const first = defined(parts.addresses?.[0] ?? {});
  return { ...parts, ...first, addresses: undefined, unix_socket: undefined };
}

/** `?ssl=true` beside `ssl: { ca }` keeps the CA. */
function mergeTls(earlier: UrlParts['ssl'], later: UrlParts['ssl']): UrlParts['ssl'] {
  if (typeof earlier !== 'object' || !later) return later ?? earlier;
  return later === true ? earlier : { ...earlier, ...later };
}

function defined<T extends object>(values: T): T {
  return Object.fromEntries(Object.entries(values).filter(([, value]) => value !== undefined)) as T;
}
