import { isDeepStrictEqual } from 'node:util';
import { Problem } from '../messages.js';
import { isBlank, NEUTRAL, type Codec, type Conventions } from './codec.js';
import { withUnixNewlines } from './text-codecs.js';

/**
 * Cleans and converts one submitted value. Gives null for nothing, and a `Problem` for what cannot
 * be stored.
 */
export function readValue(
  codec: Codec,
  input: unknown,
  conventions: Conventions,
  trim = true,
): unknown {
  let cleaned = input;
  // A hidden "0" before a checkbox of the same name is a common way to submit "off".
  if (codec.kind === 'boolean' && Array.isArray(input) && input.length === 2 && input[0] === '0')
    cleaned = input[1];
  if (typeof cleaned === 'string' && codec.kind !== 'enum') {
    cleaned = withUnixNewlines(trim || codec.kind !== 'text' ? cleaned.trim() : cleaned);
  }
  if (cleaned === '' || ((trim || typeof cleaned !== 'string') && isBlank(cleaned))) return null;
  return codec.parse(cleaned, conventions);
}

/** What a NOT NULL column takes for an empty input. */
export function emptyValue(codec: Codec): unknown {
  return codec.empty ? codec.empty() : new Problem('required');
}

/** Whether both would be stored alike, as '12.5' and '12.50' are. */
export function sameValue(codec: Codec, a: unknown, b: unknown): boolean {
  if (a === b) return true;
  if (a === null || a === undefined || b === null || b === undefined) return false;
  if (codec.kind === 'json' || codec.kind === 'list')
    return isDeepStrictEqual(a, b) || JSON.stringify(a) === JSON.stringify(b);
  return codec.format(a, NEUTRAL) === codec.format(b, NEUTRAL);
}
