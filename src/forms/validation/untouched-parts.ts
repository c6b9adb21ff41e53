import type { Conventions } from '../codecs/codec.js';
import { longNumbersIn, reprintExactly, restoreDigits } from '../codecs/exact-json.js';
import { WOULD_ROUND } from '../codecs/number-codecs.js';
import { readValue } from '../codecs/read-value.js';
import { withUnixNewlines } from '../codecs/text-codecs.js';
import type { ValueField } from '../definition/shape.js';
import { Problem } from '../messages.js';
import type { StoredRow } from '../state/stored-row.js';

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

/** The stored text of a JSON column, if it has numbers that JavaScript rounds. */
export function storedLongJson(
  { column }: ValueField,
  stored: StoredRow | undefined,
): string | undefined {
  const raw = column?.holdsJsonText ? stored?.raw[column.index] : undefined;
  return longNumbersIn(raw).length > 0 ? String(raw) : undefined;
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
  if (value === null || value instanceof Problem || field.column?.metadata.transformer)
    return value;
  const restored = restoreDigits(JSON.stringify(value), stored);
  if (restored === undefined || (isText && restored !== reprintExactly(input))) return WOULD_ROUND;
  return value;
}

function isJson(text: string): boolean {
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}

/**
 * The typed text with the line ends and outer spaces of the stored one, where those were not
 * edited. Nothing if the stored text has none to keep.
 */
function withSpacingOf(before: string, typed: string, trim: boolean): string | undefined {
  const usesCrlf = before.includes('\r\n') && !/(?<!\r)\n/.test(before);
  if (!usesCrlf && before === before.trim()) return undefined;
  const shown = withUnixNewlines(before);
  const lead = (text: string) => text.slice(0, text.length - text.trimStart().length);
  const tail = (text: string) => text.slice(text.trimEnd().length);
  let text = typed;
  if (trim && lead(typed) !== lead(shown)) text = text.trimStart();
  if (trim && tail(typed) !== tail(shown)) text = text.trimEnd();
  return usesCrlf ? text.replaceAll('\n', '\r\n') : text;
}
