import { isPlainObject, type PlainObject } from '../support/plain-object.js';

/** An instruction to the merge, made by `replace` or `remove`. */
export class MergeInstruction<T = unknown> {
  constructor(
    readonly action: 'replace' | 'remove',
    readonly value?: T,
  ) {}
}

/** Puts `value` in place of what earlier config files set, instead of merging with it. */
export function replace<T>(value: T): MergeInstruction<T> {
  return new MergeInstruction('replace', value);
}

/** Deletes a key that earlier config files set. */
export function remove(): MergeInstruction<never> {
  return new MergeInstruction('remove');
}

/** The entries of these maps are live objects: they keep their identity and are never blended. */
const OPAQUE_ENTRIES = new Set(['.dependencies.services', '.dependencies.factories']);

/** Maps merge deeply, lists append, otherwise the later value wins. Neither argument is changed. */
export function mergeConfig(earlier: PlainObject, later: PlainObject): PlainObject {
  return mergeMaps(earlier, later, '');
}

function mergeMaps(earlier: PlainObject, later: PlainObject, path: string): PlainObject {
  const merged = new Map(Object.entries(earlier));
  for (const [key, given] of Object.entries(later)) {
    // An unset environment variable must not erase a default.
    if (given === undefined) continue;
    const isInstruction = given instanceof MergeInstruction;
    if (isInstruction && given.action === 'remove') {
      merged.delete(key);
      continue;
    }
    const base = isInstruction ? undefined : merged.get(key);
    const value: unknown = isInstruction ? given.value : given;
    merged.set(key, OPAQUE_ENTRIES.has(path) ? value : mergeValues(base, value, `${path}.${key}`));
  }
  return Object.fromEntries(merged);
}

function mergeValues(earlier: unknown, later: unknown, path: string): unknown {
  if (Array.isArray(earlier) && Array.isArray(later))
    return [...(earlier as unknown[]), ...(later as unknown[])];
  if (!isPlainObject(later)) return later;
  if (isPlainObject(earlier)) return mergeMaps(earlier, later, path);
  // Not copied unless it must be, so that a logger written as an object literal keeps its state.
  return holdsInstruction(later, new Set()) ? mergeMaps({}, later, path) : later;
}

function holdsInstruction(value: unknown, seen: Set<unknown>): boolean {
  if (value instanceof MergeInstruction) return true;
  if (!isPlainObject(value) || seen.has(value)) return false;
  seen.add(value);
  return Object.values(value).some((item) => holdsInstruction(item, seen));
}
