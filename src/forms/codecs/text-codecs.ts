import { invalidChoice, Problem } from '../messages.js';
import { toAscii } from './ascii.js';
import { WRONG_TYPE, type Codec } from './codec.js';

export interface TextColumn {
  /** In code points, as databases count. */
  readonly maxLength?: number;
  readonly maxBytes?: number;
  /** Matches a character that the column cannot store. */
  readonly forbidden?: RegExp;
  readonly multiline?: boolean;
}

const LONE_SURROGATE = /\p{Surrogate}/u;

export function withUnixNewlines(text: string): string {
  return text.includes('\r') ? text.replace(/\r\n?/g, '\n') : text;
}

export function isScalar(input: unknown): input is string | number | bigint {
  return typeof input === 'string' || typeof input === 'bigint' || Number.isFinite(input);
}

/** Takes text as it is; trimming is the caller's choice. */
export function textCodec({ maxLength, maxBytes, forbidden, multiline }: TextColumn = {}): Codec {
  const control = { type: multiline ? 'textarea' : 'text', attributes: { maxlength: maxLength } };
  return {
    kind: 'text',
    parse(input) {
      if (!isScalar(input)) return WRONG_TYPE;
      const text = String(input);
      const [character] = LONE_SURROGATE.test(text) ? ['\ufffd'] : (forbidden?.exec(text) ?? []);
      if (character !== undefined)
        return new Problem('invalid_characters', { character: character.replace('\0', 'NUL') });
      if (maxLength !== undefined && text.length > maxLength) {
        const length = countCodePoints(text);
        if (length > maxLength) return new Problem('too_long', { max: maxLength, length });
      }
      return checkBytes(Buffer.byteLength(text), maxBytes) ?? text;
    },
    format: (value) => String(value),
    control: () => control,
    empty: () => '',
  };
}

function countCodePoints(text: string): number {
  let count = 0;
  for (const characters = text[Symbol.iterator](); !characters.next().done;) count++;
  return count;
}

export function checkBytes(length: number, max: number | undefined): Problem | undefined {
  return max !== undefined && length > max
    ? new Problem('too_many_bytes', { max, length })
    : undefined;
}

export const uuidCodec: Codec = {
  kind: 'uuid',
  parse(input) {
    const text = typeof input === 'string' ? input.trim().toLowerCase() : '';
    return /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/.test(text)
      ? text
      : new Problem('invalid_uuid');
  },
  format: (value) => String(value),
  control: () => ({ type: 'text', attributes: { maxlength: 36 } }),
};

const YES = new Set(['1', 'true', 'on', 'yes', 'y', 't']);
const NO = new Set(['0', 'false', 'off', 'no', 'n', 'f']);

export const booleanCodec: Codec = {
  kind: 'boolean',
  parse(input) {
    const text =
      isScalar(input) || typeof input === 'boolean'
        ? toAscii(String(input)).trim().toLowerCase()
        : '';
    return YES.has(text) || (NO.has(text) ? false : new Problem('invalid_boolean'));
  },
  format: (value) => (value ? '1' : '0'),
  control: () => ({ type: 'checkbox' }),
  empty: () => false,
};

/** Exact membership. MySQL alone would take `2` for the second member and `A` for `a`. */
export function enumCodec(values: readonly unknown[]): Codec {
  const byText = new Map(values.map((value) => [String(value), value]));
  return {
    kind: 'enum',
    members: [...byText.keys()],
    parse(input) {
      if (!isScalar(input)) return WRONG_TYPE;
      return byText.get(String(input)) ?? byText.get(String(input).trim()) ?? invalidChoice(input);
    },
    format: (value) => String(value),
    control: () => ({ type: 'select' }),
    empty: byText.has('') ? () => '' : undefined,
  };
}

/**
 * Browsers change line ends and NUL characters. This is the same for a text and what they make of
 * it.
 */
export function asSubmitted(text: string): string {
  const unix = withUnixNewlines(text);
  return unix.includes('\0') ? unix.replaceAll('\0', '\ufffd') : unix;
}
