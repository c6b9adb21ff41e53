import { BundleError } from '../support/bundle-error.js';
import { isPlainObject } from '../support/plain-object.js';
import { kindOf } from '../support/value-kind.js';

/** The package's own classes and their instances say under this key how the config cache refers to them. */
export const CACHED_AS = Symbol('cached as');

export interface CachedExport {
  /** The name of a root export. */
  name: string;
  /** For an instance: its constructor's arguments. */
  args?: unknown[];
}

const TAG = '$cached';
const PACKAGE_NAME = 'typeorm-bundle';

/** The config as JSON data. Throws, naming the value, when something would not come back as it was. */
export function encodeConfig(
  value: unknown,
  path: string[] = [],
  ancestors: unknown[] = [],
): unknown {
  if (
    value === null ||
    typeof value === 'string' ||
    typeof value === 'boolean' ||
    Number.isFinite(value)
  )
    return value;
  if (value instanceof RegExp) return { [TAG]: 'regexp', source: value.source, flags: value.flags };
  // Own keys only: a user's subclass is not the class it extends.
  if (value && Object.hasOwn(value, CACHED_AS))
    return { [TAG]: 'export', ...(value as Record<symbol, CachedExport>)[CACHED_AS] };

  const encodeChild = (child: unknown, key: string | number): unknown =>
    encodeConfig(child, [...path, String(key)], [...ancestors, value]);
  const circular = ancestors.includes(value);
  if (Array.isArray(value) && !circular) return value.map(encodeChild);
  if (isPlainObject(value) && !circular && !(TAG in value)) {
    const entries = Object.entries(value).filter(([, child]) => child !== undefined);
    return Object.fromEntries(entries.map(([key, child]) => [key, encodeChild(child, key)]));
  }
  throw new BundleError(
    'CONFIG_NOT_CACHEABLE',
    `The config cannot be cached: ${path.join('.')} is ${circular ? 'a circular reference' : kindOf(value)}. ` +
      "Refer to code as './file.js#export' or by service name, or turn config_cache_enabled off.",
  );
}

export async function decodeConfig(json: string): Promise<unknown> {
  // The package imports itself by name: this layer knows nothing of the ones above it.
  const exports = (await import(PACKAGE_NAME)) as Record<
    string,
    new (...args: unknown[]) => unknown
  >;
  return JSON.parse(json, (_key, value: unknown) => {
    if (!isPlainObject(value) || !(TAG in value)) return value;
    if (value[TAG] === 'regexp') return new RegExp(value.source as string, value.flags as string);
    const { name, args } = value as unknown as CachedExport;
    const exported = exports[name];
    if (!exported)
      throw new BundleError(
        'CONFIG_INVALID',
        `The config cache refers to ${name}, which is not exported.`,
      );
    return args ? new exported(...args) : exported;
  });
}
