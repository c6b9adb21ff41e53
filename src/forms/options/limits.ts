import { Problem } from '../messages.js';

export interface Limits {
  /** Values in the whole body. */
  readonly fields: number;
  readonly depth: number;
  /** Items in one list, and rows in one collection. */
  readonly listLength: number;
  /** The largest number in a name such as `lines[7]`. */
  readonly index: number;
  /**
   * The size of a request that the form reads itself. By default 1 MiB and twice its files'
   * `maxBytes`.
   */
  readonly bytes?: number;
}

export const DEFAULT_LIMITS: Limits = {
  fields: 100_000,
  depth: 32,
  listLength: 10_000,
  index: 1_000_000,
};

export type CountLimit = Exclude<keyof Limits, 'bytes'>;

export function tooLarge(limit: CountLimit, limits: Limits): Problem {
  return new Problem('too_large', { limit, max: limits[limit] });
}
