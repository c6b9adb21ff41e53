import { createHash } from 'node:crypto';

/** A rehearsal's id is the second at which it began and a random number, in hexadecimal. */
export const SCRATCH_TABLE = /^_rehearsal_([\da-f]{12})_/;
export const SCRATCH_DATABASE = /_rehearsal_([\da-f]{12})$/;
/** The two copies that a table has for a while under `--online`. */
export const ONLINE_TABLE = /^_online_(new|old)_[\da-f]{12}$/;

/** MySQL allows 64, and adds an ending to name a table's constraints. */
const LONGEST_DERIVED_NAME = 56;
export const LONGEST_NAME = 64;

export function shortHash(text: string): string {
  return createHash('sha256').update(text).digest('hex').slice(0, 12);
}

/** A name that is too long by itself stays too long, so that the server objects to it. */
export function prefixed(prefix: string, name: string): string {
  const whole = prefix + name;
  const fits = prefix === '' || whole.length <= LONGEST_DERIVED_NAME;
  return fits || name.length > LONGEST_NAME ? whole : prefix + shortHash(name.toLowerCase());
}
