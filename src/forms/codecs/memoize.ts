import { getOrCreate } from '../../support/get-or-create.js';

const MOST_ENTRIES = 200;

/**
 * Remembers what Intl says about a locale or zone. Bounded, because the names may come from
 * requests.
 */
export function memoize<T>(compute: (name: string) => T): (name: string) => T {
  const known = new Map<string, T>();
  return (name) => {
    if (known.size >= MOST_ENTRIES && !known.has(name)) known.clear();
    return getOrCreate(known, name, () => compute(name));
  };
}
