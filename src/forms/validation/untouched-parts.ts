import { groupBy } from '../../support/group-by.js';
import type { Conventions } from '../codecs/codec.js';
import { isJson, longNumbersIn, reprintExactly, restoreDigits } from '../codecs/exact-json.js';
import { WOULD_ROUND } from '../codecs/number-codecs.js';
import { readValue } from '../codecs/read-value.js';
import { asSubmitted, withUnixNewlines } from '../codecs/text-codecs.js';
import type { ValueField } from '../definition/shape.js';
import { Problem } from '../messages.js';
import type { StoredRow } from '../state/stored-row.js';

const LINE_ENDS = /\r\n?|\n/g;
const AFTER_LINE_END = /(?<=\n|\r(?!\n))/;

/**
 * Converts what was typed over a stored value, and keeps the parts that a control or JavaScript
 * would alter although the user left them alone.
 */
export function readEdited(
  field: ValueField,
  input: unknown,
  stored: StoredRow | undefined,
  conventions: Conventions,
): unknown {
  const json = storedLongJson(field, stored);
  if (json !== undefined) return readOverLongNumbers(field, input, json, conventions);
  const value = readValue(field.codec, input, conventions, field.trim);
  const before = field.writeOnly ? undefined : stored?.values.get(field);
  if (typeof input !== 'string' || value instanceof Problem) return value;
  if (field.codec.kind === 'list' && Array.isArray(value) && Array.isArray(before)) {
    const spaced = new Map(before.map((item: unknown) => [String(item).trim(), item]));
    return value.map((item: unknown) => (typeof item === 'string' && spaced.get(item)) || item);
  }
  if (field.codec.kind !== 'text' || typeof value !== 'string' || typeof before !== 'string')
    return value;
  const spaced = withSpacingOf(before, withUnixNewlines(input), field.trim);
  return spaced === undefined ? value : field.codec.parse(spaced, conventions);
}

/**
 * The stored text of a JSON column, if it has numbers that JavaScript rounds and no transformer has
 * made another value of it.
 */
export function storedLongJson(
  field: ValueField,
  stored: StoredRow | undefined,
): string | undefined {
  const { column } = field;
  const raw = column?.holdsJsonText ? stored?.raw[column.index] : undefined;
  if (longNumbersIn(raw).length === 0) return undefined;
  const text = String(raw);
  const isReshaped =
    column?.metadata.transformer &&
    JSON.stringify(stored?.values.get(field)) !== JSON.stringify(JSON.parse(text));
  return isReshaped ? undefined : text;
}

/**
 * The value has the rounded numbers. It is taken only if writing it will give them their digits
 * back.
 */
function readOverLongNumbers(
  field: ValueField,
  input: unknown,
  stored: string,
  conventions: Conventions,
): unknown {
  const isText = typeof input === 'string' && isJson(input);
  const rounded = isText ? JSON.stringify(JSON.parse(input)) : input;
  const value = readValue(field.codec, rounded, conventions);
  if (value === null || value instanceof Problem) return value;
  const restored = restoreDigits(JSON.stringify(value), stored);
  if (restored === undefined || (isText && restored !== reprintExactly(input))) return WOULD_ROUND;
  return value;
}

/**
 * The typed text with what a browser or trimming takes from the stored one, where that was not
 * edited: line ends, NUL characters and outer spaces. Nothing if the stored text has none of them.
 */
function withSpacingOf(before: string, typed: string, trim: boolean): string | undefined {
  const shown = asSubmitted(before);
  if (before === shown && before === before.trim()) return undefined;
  const lead = (text: string) => text.slice(0, text.length - text.trimStart().length);
  const tail = (text: string) => text.slice(text.trimEnd().length);
  let text = typed;
  if (trim && lead(typed) !== lead(shown)) text = text.trimStart();
  if (trim && tail(typed) !== tail(shown)) text = text.trimEnd();
  return before === shown ? text : withLinesOf(before, text);
}

/** A line that was left alone is spelt as it is stored. Another ends like the one in its place. */
function withLinesOf(before: string, typed: string): string {
  const stored = before.split(AFTER_LINE_END);
  const ends = before.match(LINE_ENDS) ?? [];
  const unused = groupBy(stored.toReversed(), asSubmitted);
  const lines = typed.split(AFTER_LINE_END).map((line, index) => {
    const kept = unused.get(line)?.pop();
    if (kept !== undefined) return kept;
    const hadNul = stored[index]?.includes('\0') && !stored[index].includes('\ufffd');
    const text = hadNul ? line.replaceAll('\ufffd', '\0') : line;
    return text.replace('\n', ends[index] ?? ends.at(-1) ?? '\n');
  });
  const text = lines.join('');
  // A line that ends in CR and an empty one that ends in LF would run together.
  return asSubmitted(text) === asSubmitted(typed) ? text : typed;
}
