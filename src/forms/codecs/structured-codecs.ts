import { invalidChoice, Problem } from '../messages.js';
import { isBlank, NEUTRAL, WRONG_TYPE, type Codec } from './codec.js';
import { WOULD_ROUND } from './number-codecs.js';
import { fitsDouble, plainNumeral } from './numeral.js';
import { checkBytes, isScalar } from './text-codecs.js';

const INVALID_JSON = new Problem('invalid_json');
const JSON_STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g;

/**
 * A string is JSON text; anything else is the value itself. `storage` checks the text that will be
 * stored.
 */
export function jsonCodec(storage?: Codec): Codec {
  return {
    kind: 'json',
    parse(input) {
      let value = input;
      let text: string | undefined;
      try {
        if (typeof input === 'string') value = JSON.parse(input);
        text = JSON.stringify(value);
      } catch {
        return INVALID_JSON;
      }
      if (text === undefined || input instanceof Blob) return INVALID_JSON;
      if (typeof input === 'string' && losesDigits(input)) return WOULD_ROUND;
      const stored = storage?.parse(text, NEUTRAL);
      return stored instanceof Problem ? stored : value;
    },
    format: (value) => JSON.stringify(value, null, 2) ?? '',
    control: () => ({ type: 'textarea', attributes: { spellcheck: 'false' } }),
  };
}

function losesDigits(json: string): boolean {
  for (const [token] of json.matchAll(JSON_STRING_OR_NUMBER)) {
    if (token.startsWith('"')) continue;
    const numeral = plainNumeral(token);
    if (!numeral || !fitsDouble(numeral)) return true;
  }
  return false;
}

/** TypeORM's `simple-array`: texts joined by commas, with no escaping. */
export function commaListCodec(storage: Codec): Codec {
  return {
    kind: 'list',
    parse(input) {
      const items: unknown[] = typeof input === 'string' ? input.split(/[,\n]/) : [input].flat();
      if (!items.every(isScalar)) return WRONG_TYPE;
      const texts = items.map((item) => String(item).trim()).filter((text) => text !== '');
      if (texts.some((text) => text.includes(','))) return new Problem('comma_in_item');
      const stored = storage.parse(texts.join(','), NEUTRAL);
      return stored instanceof Problem ? stored : texts;
    },
    format: (value) => (Array.isArray(value) ? value.join(', ') : String(value)),
    control: () => ({ type: 'text' }),
    empty: () => [],
  };
}

/** A PostgreSQL array, typed one item to a line. */
export function arrayCodec(item: Codec): Codec {
  return {
    kind: 'list',
    parse(input, conventions) {
      const items: unknown[] = typeof input === 'string' ? filledLines(input) : [input].flat();
      const values = items.map((each) => (each === null ? null : item.parse(each, conventions)));
      return values.find((value) => value instanceof Problem) ?? values;
    },
    format: (value, conventions) =>
      [value]
        .flat()
        .map((each) => (each === null ? '' : item.format(each, conventions)))
        .join('\n'),
    control: () => ({ type: 'textarea' }),
    empty: () => [],
  };
}

function filledLines(text: string): string[] {
  const lines = text.split('\n').map((line) => line.trim());
  return lines.filter((line) => line !== '');
}

/** Any number of an enum's members, kept in the enum's order as MySQL's SET does. */
export function setCodec(values: readonly unknown[]): Codec {
  const members = values.map(String);
  return {
    kind: 'set',
    members,
    parse(input) {
      const isJoined = typeof input === 'string' && !members.includes(input);
      const given: unknown[] = isJoined ? input.split(',') : [input].flat();
      const items = given.filter((item) => !isBlank(item));
      if (!items.every(isScalar)) return WRONG_TYPE;
      const chosen = new Set(
        items.map((item) => (members.includes(String(item)) ? String(item) : String(item).trim())),
      );
      const unknown = [...chosen].find((text) => !members.includes(text));
      return unknown === undefined
        ? values.filter((value) => chosen.has(String(value)))
        : invalidChoice(unknown);
    },
    format: (value) => [value].flat().map(String).sort().join(','),
    control: () => ({ type: 'checkboxes' }),
    empty: () => [],
  };
}

export function binaryCodec(maxBytes?: number): Codec {
  return {
    kind: 'binary',
    parse(input) {
      if (input instanceof Uint8Array)
        return (
          checkBytes(input.length, maxBytes) ??
          (Buffer.isBuffer(input) ? input : Buffer.from(input))
        );
      if (typeof input !== 'string') return WRONG_TYPE;
      const text = input.replace(/\s/g, '');
      const bytes = Buffer.from(text, 'base64');
      // Node skips what is not base64, so only encoding again shows whether all of it was read.
      if (bytes.toString('base64') !== text) return new Problem('invalid_base64');
      return checkBytes(bytes.length, maxBytes) ?? bytes;
    },
    format: (value) =>
      value instanceof Uint8Array ? Buffer.from(value).toString('base64') : String(value),
    control: () => ({ type: 'textarea', attributes: { spellcheck: 'false' } }),
    empty: () => Buffer.alloc(0),
  };
}
