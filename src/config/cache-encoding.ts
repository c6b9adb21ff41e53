import { BundleError } from '../support/bundle-error.js';
import { isPlainObject } from '../support/plain-object.js';
import { kindOf } from '../support/value-kind.js';

/** Under this key, the package's own classes and instances say how the cache refers to them. */
export const CACHED_AS = Symbol('cached as');

/** Marks a value of ours that a cached config does without. */
export const NOT_CACHED = Symbol('not cached');

export interface CachedExport {
  /** The name of a root export. */
  name: string;
  /** For an instance: its constructor's arguments. */
  args?: unknown[];
}

const TAG = '$cached';
const PACKAGE_NAME = 'typeorm-bundle';

/** What stands in the cache for a value that JSON cannot hold. */
type Tagged =
  { [TAG]: 'regexp'; source: string; flags: string } | ({ [TAG]: 'export' } & CachedExport);

type RootExports = Record<string, new (...args: unknown[]) => unknown>;

/** The config as JSON data. Throws, naming the value, when it would not come back as it was. */
export function encodeConfig(
  value: unknown,
  path: string[] = [],
  ancestors: unknown[] = [],
): unknown {
  if (isJsonScalar(value)) return value;
  if (value instanceof RegExp) return { [TAG]: 'regexp', source: value.source, flags: value.flags };
  if (isCachedExport(value)) return { [TAG]: 'export', ...value[CACHED_AS] };
  if (ancestors.includes(value)) throw notCacheable(path, 'a circular reference');

  const encodeChild = (child: unknown, key: string | number): unknown =>
    encodeConfig(child, [...path, String(key)], [...ancestors, value]);
  if (Array.isArray(value)) return value.map(encodeChild);
  if (!isPlainObject(value) || TAG in value) throw notCacheable(path, kindOf(value));
  const entries = Object.entries(value).filter(([, child]) => isKept(child));
  return Object.fromEntries(entries.map(([key, child]) => [key, encodeChild(child, key)]));
}

export async function decodeConfig(json: string): Promise<unknown> {
  // The package imports itself by name: this layer knows nothing of the ones above it.
  const exported = (await import(PACKAGE_NAME)) as RootExports;
  return JSON.parse(json, (_key, value: unknown) =>
    isTagged(value) ? revive(value, exported) : value,
  );
}

function revive(value: Tagged, rootExports: RootExports): unknown {
  if (value[TAG] === 'regexp') return new RegExp(value.source, value.flags);
  const exported = rootExports[value.name];
  if (exported) return value.args ? new exported(...value.args) : exported;
  throw new BundleError(
    'CONFIG_INVALID',
    `The config cache refers to ${value.name}, which is not exported.`,
  );
}

function isKept(value: unknown): boolean {
  return value !== undefined && !Object.hasOwn(value ?? {}, NOT_CACHED);
}

function isJsonScalar(value: unknown): boolean {
  return value === null || ['string', 'boolean'].includes(typeof value) || Number.isFinite(value);
}

/** Own keys only: a user's subclass is not the class it extends. */
function isCachedExport(value: unknown): value is { [CACHED_AS]: CachedExport } {
  return Object.hasOwn(value ?? {}, CACHED_AS);
}

function isTagged(value: unknown): value is Tagged {
  return isPlainObject(value) && TAG in value;
}

function notCacheable(path: string[], kind: string): BundleError {
  return new BundleError(
    'CONFIG_NOT_CACHEABLE',
    `The config cannot be cached: ${path.join('.')} is ${kind}. Refer to code as ` +
      "'./file.js#export' or by service name, or turn config_cache_enabled off.",
  );
}
