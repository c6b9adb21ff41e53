import { Problem } from '../messages.js';
import { WRONG_TYPE, type Conventions } from './codec.js';
import { memoize } from './memoize.js';

/**
 * An exact decimal number. `whole` has no leading zeros (but may be `0`) and `fraction` no trailing
 * ones.
 */
export interface Numeral {
  readonly negative: boolean;
  readonly whole: string;
  readonly fraction: string;
}

export interface NumeralRules {
  /** How many decimal places the column keeps. */
  readonly scale: number;
  readonly exponent?: boolean;
}

const LONGEST_NUMERAL = 1100;
const PLAIN = /^([+-]?)(\d*)(?:\.(\d*))?(?:e([+-]?\d{1,3}))?$/i;
const GROUPED = /^[+-]?[1-9]\d{0,2}(?:(?:_\d{3})+|(?:_\d{2})+_\d{3})$/;

/**
 * The zeros of the Arabic, Persian, Devanagari, Bengali and Thai digits, which NFKC leaves alone.
 */
const ZEROS = [0x660, 0x6f0, 0x966, 0x9e6, 0xe50];

const symbolsOf = memoize((locale) => {
  const parts = new Intl.NumberFormat(locale, { numberingSystem: 'latn' }).formatToParts(1234567.8);
  const symbol = (type: string) => toAscii(parts.find((part) => part.type === type)?.value ?? '');
  return { decimal: symbol('decimal'), group: symbol('group') };
});

export function decimalMark({ locale }: Conventions): string {
  return locale === undefined ? '.' : symbolsOf(locale).decimal;
}

/** Turns full-width and other native digits, signs and spaces into their ASCII forms. */
export function toAscii(text: string): string {
  return text.replace(/[^ -~]/g, (character) => {
    const code = character.charCodeAt(0);
    const zero = ZEROS.find((start) => code >= start && code <= start + 9);
    if (zero !== undefined) return String(code - zero);
    if (code >= 0xff01 && code <= 0xff5e) return String.fromCharCode(code - 0xfee0);
    if (/\s/.test(character)) return ' ';
    return { '−': '-', '’': "'", '٫': '.', '\u200e': '', '\u200f': '' }[character] ?? character;
  });
}

export function readNumeral(
  input: unknown,
  conventions: Conventions,
  rules: NumeralRules,
): Numeral | Problem {
  const mark = decimalMark(conventions);
  const example = rules.scale === 0 ? '1234' : `1234${mark}5`;
  const invalid = new Problem('invalid_number', { example });
  if (typeof input === 'number' || typeof input === 'bigint')
    return plainNumeral(String(input)) ?? invalid;
  if (typeof input !== 'string') return WRONG_TYPE;

  const text = toAscii(input).trim();
  if (text.length > LONGEST_NUMERAL || (!rules.exponent && /e/i.test(text))) return invalid;
  if (conventions.locale === undefined) {
    return (
      plainNumeral(text) ??
      (/^[+-]?[\d.]*,[\d,.]+$/.test(text)
        ? new Problem('ambiguous_number', { separator: ',', example })
        : invalid)
    );
  }

  const [whole = '', ...rest] = text.split(mark);
  const marked = whole.replaceAll(symbolsOf(conventions.locale).group, '_').replaceAll(' ', '_');
  if (!GROUPED.test(marked)) return plainNumeral([whole, ...rest].join('.')) ?? invalid;
  // Programs write 1.234 for a fraction whatever the locale, so that reading stays possible where
  // the column could hold it.
  if (mark !== '.' && rules.scale >= 3 && /^[+-]?\d+\.\d{3}$/.test(text))
    return new Problem('ambiguous_number', { separator: '.', example });
  return plainNumeral([marked.replaceAll('_', ''), ...rest].join('.')) ?? invalid;
}

/** Reads the spelling that JavaScript and SQL use. */
export function plainNumeral(text: string): Numeral | undefined {
  const [, sign, before = '', after = '', exponent = '0'] = PLAIN.exec(text) ?? [];
  if (before === '' && after === '') return undefined;

  const point = before.length + Number(exponent);
  const digits = ('0'.repeat(Math.max(0, -point)) + before + after).padEnd(point, '0');
  const whole = digits.slice(0, Math.max(0, point)).replace(/^0+/, '') || '0';
  const fraction = withoutTrailingZeros(digits.slice(Math.max(0, point)));
  return { negative: sign === '-' && (whole !== '0' || fraction !== ''), whole, fraction };
}

export function writeNumeral(
  { negative, whole, fraction }: Numeral,
  scale = 0,
  mark = '.',
): string {
  const decimals = fraction.padEnd(scale, '0');
  return `${negative ? '-' : ''}${whole}${decimals && mark}${decimals}`;
}

export function significantDigits({ whole, fraction }: Numeral): number {
  return withoutTrailingZeros((whole + fraction).replace(/^0+/, '')).length;
}

/** Whether a JavaScript number holds this one exactly enough to print it again. */
export function fitsDouble(numeral: Numeral): boolean {
  const text = writeNumeral(numeral);
  const printed = plainNumeral(String(Number(text)));
  return printed !== undefined && writeNumeral(printed) === text;
}

export function withoutTrailingZeros(digits: string): string {
  let end = digits.length;
  while (digits[end - 1] === '0') end--;
  return digits.slice(0, end);
}
