import { getOrCreate } from './get-or-create.js';

const MOST_ENTRIES = 200;

/** Remembers the result for each name. Bounded, because a name may come from a request. */
export function memoize<T>(compute: (name: string) => T): (name: string) => T {
  const known = new Map<string, T>();
  return (name) => {
    if (known.size >= MOST_ENTRIES && !known.has(name)) known.clear();
    return getOrCreate(known, name, () => compute(name));
  };
}
