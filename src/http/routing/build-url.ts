import { toUSVString } from 'node:util';

type UrlValue = string | number | bigint | boolean | null | undefined;

/** `null` leaves out an optional param that the current route would otherwise supply. */
export type UrlParams = Record<string, UrlValue>;

/** A list repeats its key; `null` and `undefined` leave it out. */
export type UrlQuery = Record<string, UrlValue | readonly UrlValue[]> | URLSearchParams;

export function withQuery(base: string, path: string, query?: UrlQuery, fragment?: string): string {
  const search = query ? searchParamsOf(query).toString() : '';
  const hash = fragment ? `#${encodeURIComponent(toUSVString(fragment))}` : '';
  const fullPath = base && path === '/' ? base : base + path;
  return `${fullPath}${search && `?${search}`}${hash}`;
}

function searchParamsOf(query: UrlQuery): URLSearchParams {
  if (query instanceof URLSearchParams) return query;
  const search = new URLSearchParams();
  for (const [name, values] of Object.entries(query)) {
    for (const value of [values].flat()) if (value != null) search.append(name, String(value));
  }
  return search;
}

/** Always on this server: a `path` such as `//example.com` stays a path. */
export function absoluteUrl(
  path: string | undefined,
  requestUrl: string,
  serverUrl: string | undefined,
): string {
  const current = new URL(requestUrl);
  const { origin } = serverUrl ? new URL(serverUrl) : current;
  const here = origin + current.pathname + current.search;
  if (!path) return here;
  if (path.startsWith('/')) return new URL(origin + path).href;
  const relative = /^[?#]/.test(path) ? path : `./${path}`;
  return new URL(relative, here).href;
}
