import { randomUUID } from 'node:crypto';
import { groupBy } from '../../support/group-by.js';
import { fitsDouble, plainNumeral } from './numeral.js';

// JSON can hold numbers, such as a 64-bit id, that JavaScript rounds. An entity only ever has the
// rounded ones, so the digits are taken from the stored text whenever the value is shown or
// written.

const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g;
/** A number of at most 15 digits with no exponent survives a double. */
const MAY_LOSE_DIGITS = /[\d.]{16}|\d[eE]/;
/** Starts a string that stands in for a long number. No submitted text can guess it. */
const TAG = `${randomUUID()}:`;
const TAGGED = new RegExp(`"${TAG}([^"]+)"`, 'g');

/** The numbers in JSON text that `JSON.parse` would round. None in any other text. */
export function longNumbersIn(json: unknown): string[] {
  if (typeof json !== 'string' || !MAY_LOSE_DIGITS.test(json)) return [];
  const numbers = (json.match(STRING_OR_NUMBER) ?? []).filter(isLong);
  return numbers.length > 0 && isJson(json) ? numbers : [];
}

export function isJson(text: string): boolean {
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}

/** JSON text as `JSON.stringify` would print its value, but with all its digits. */
export function reprintExactly(json: string, indent?: number): string {
  return untag(JSON.stringify(parseTagged(json), null, indent));
}

/**
 * Gives the numbers of `json` the digits that they have in `stored`. Nothing where one has moved
 * and may be either of two that round alike.
 */
export function restoreDigits(json: string, stored: string): string | undefined {
  const byRounded = groupBy(new Set(longNumbersIn(stored)), Number);
  let isDoubtful = false;
  const restore = (value: unknown, before: unknown): unknown => {
    if (typeof value === 'number') {
      const [digits, other] = byRounded.get(value) ?? [];
      if (digits === undefined || before === value) return value;
      if (typeof before === 'string' && Number(before.replace(TAG, '')) === value) return before;
      isDoubtful ||= other !== undefined;
      return TAG + digits;
    }
    if (typeof value !== 'object' || value === null) return value;
    const within = (key: string | number): unknown => Reflect.get(Object(before), key);
    if (Array.isArray(value)) return value.map((item, index) => restore(item, within(index)));
    const entries = Object.entries(value).map(([key, item]) => [key, restore(item, within(key))]);
    return Object.fromEntries(entries);
  };
  const restored = restore(JSON.parse(json), parseTagged(stored));
  return isDoubtful ? undefined : untag(JSON.stringify(restored));
}

function isLong(token: string): boolean {
  if (token.startsWith('"')) return false;
  const numeral = plainNumeral(token);
  return !numeral || !fitsDouble(numeral);
}

function parseTagged(json: string): unknown {
  return JSON.parse(
    json.replace(STRING_OR_NUMBER, (token) => (isLong(token) ? `"${TAG}${token}"` : token)),
  );
}

function untag(json: string): string {
  return json.replace(TAGGED, '$1');
}
