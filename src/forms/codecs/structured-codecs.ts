import { invalidChoice, Problem } from '../messages.js';
import { isBlank, NEUTRAL, WRONG_TYPE, type Codec } from './codec.js';
import { longNumbersIn } from './exact-json.js';
import { WOULD_ROUND } from './number-codecs.js';
import { plainNumeral } from './numeral.js';
import { checkBytes, isScalar } from './text-codecs.js';

const INVALID_JSON = new Problem('invalid_json');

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
      if (longNumbersIn(input).length > 0) return WOULD_ROUND;
      const stored = storage?.parse(text, NEUTRAL);
      return stored instanceof Problem ? stored : value;
    },
    format: (value) => JSON.stringify(value, null, 2) ?? '',
    control: () => ({ type: 'textarea', attributes: { spellcheck: 'false' } }),
  };
}

/** MySQL's and MariaDB's `vector`: a fixed number of single-precision floats. */
export function vectorCodec(length: number | undefined): Codec {
  const invalid = new Problem('invalid_vector', { length: length ?? 'the' });
  const itemsIn = (text: string) => text.replace(/^\[(.*)\]$/s, '$1').split(',');
  return {
    kind: 'json',
    parse(input) {
      const items = typeof input === 'string' ? itemsIn(input) : floatsIn(input);
      if (!items || items.length !== (length ?? items.length)) return invalid;
      const numbers = items.map((item) => (plainNumeral(String(item).trim()) ? Number(item) : NaN));
      const singles = numbers.map(Math.fround);
      if (!singles.every(Number.isFinite)) return invalid;
      const fits = (number: number) =>
        Math.fround(number) === number || shortest(number) === number;
      return numbers.every(fits) ? singles : WOULD_ROUND;
    },
    format: (value) => `[${floatsIn(value)?.map(Number).map(shortest).join(', ') ?? ''}]`,
    control: () => ({ type: 'textarea', attributes: { spellcheck: 'false' } }),
  };
}

/** MySQL's driver gives a vector as a list, and MariaDB's as bytes. */
function floatsIn(value: unknown): unknown[] | undefined {
  if (Array.isArray(value)) return value;
  if (!(value instanceof Uint8Array) || value.length % 4 !== 0) return undefined;
  return [...new Float32Array(Uint8Array.from(value).buffer)];
}

/** The number with the fewest digits that is the same single-precision float. */
function shortest(number: number): number {
  for (let digits = 1; digits < 9; digits++) {
    const short = Number(number.toPrecision(digits));
    if (Math.fround(short) === Math.fround(number)) return short;
  }
  return Number(number.toPrecision(9));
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

/** MySQL's `bit`, which is read as bytes and may be written as a number too. */
export function bitCodec(declaredBits: number | undefined): Codec {
  const bits = declaredBits ?? 1;
  const size = Math.ceil(bits / 8);
  const bytes = binaryCodec(declaredBits && size);
  return {
    ...bytes,
    parse(input, conventions) {
      if (typeof input !== 'boolean' && !Number.isSafeInteger(input))
        return bytes.parse(input, conventions);
      const number = Number(input);
      if (number < 0 || number >= 2 ** bits)
        return new Problem('out_of_range', { min: 0, max: 2 ** bits - 1 });
      return Buffer.from(number.toString(16).padStart(2 * size, '0'), 'hex');
    },
  };
}
