import { memoize } from '../../support/memoize.js';
import { Problem } from '../messages.js';
import { toAscii } from './ascii.js';
import { WRONG_TYPE, type Conventions } from './codec.js';
import { plainNumeral, type Numeral } from './numeral.js';

export interface NumeralRules {
  /** How many decimal places the column keeps. */
  readonly scale: number;
  readonly exponent?: boolean;
}

interface Separators {
  readonly decimal: string;
  readonly group: string;
}

const LONGEST_NUMERAL = 1100;
/** Digits in threes, or in twos before the last three as in India. */
const GROUPED = /^[+-]?[1-9]\d{0,2}(?:(?:_\d{3})+|(?:_\d{2})+_\d{3})$/;
const POINT_AND_THREE_DIGITS = /^[+-]?[1-9]\d{0,2}\.\d{3}$/;
const UNIT_SIGN = /[\p{Sc}%‰]/u;
/** Signs that have one meaning wherever they are used. */
const ARABIC: Separators = { decimal: '٫', group: '٬' };

/** How a locale separates ASCII digits, and its own. */
const separatorsOf = memoize((locale) => {
  const used = (numberingSystem?: string): Separators => {
    const parts = new Intl.NumberFormat(locale, { numberingSystem }).formatToParts(1234567.8);
    const symbol = (type: string) => parts.find((part) => part.type === type)?.value ?? ' ';
    return { decimal: toAscii(symbol('decimal')), group: toAscii(symbol('group')) };
  };
  return { ascii: used('latn'), native: used() };
});

export function decimalMark({ locale }: Conventions): string {
  return locale === undefined ? '.' : separatorsOf(locale).ascii.decimal;
}

/**
 * Reads a number as people write it under the locale. What could be read in two ways is refused.
 */
export function readNumeral(
  input: unknown,
  conventions: Conventions,
  rules: NumeralRules,
): Numeral | Problem {
  const example = rules.scale === 0 ? '1234' : `1234${decimalMark(conventions)}5`;
  const invalid = new Problem('invalid_number', { example });
  if (typeof input === 'number' || typeof input === 'bigint')
    return plainNumeral(String(input)) ?? invalid;
  if (typeof input !== 'string') return WRONG_TYPE;
  if (input.length > LONGEST_NUMERAL) return invalid;

  const text = toAscii(input).trim();
  const [sign] = UNIT_SIGN.exec(text) ?? [];
  if (sign) return Problem.worded('invalid_number', 'number_with_sign', { example, sign });
  if (!rules.exponent && /e/i.test(text)) return invalid;
  const separator = doubtfulSeparator(text, conventions.locale, rules);
  if (separator) return new Problem('ambiguous_number', { separator, example });

  const hasNativeDigits = /(?![\d\uff10-\uff19])\p{Nd}/u.test(input);
  return readingOf(text, conventions.locale, hasNativeDigits) ?? invalid;
}

function doubtfulSeparator(
  text: string,
  locale: string | undefined,
  { scale }: NumeralRules,
): string | undefined {
  if (locale === undefined) return /^[+-]?[\d.]*,[\d,.]+$/.test(text) ? ',' : undefined;
  const { decimal, group } = separatorsOf(locale).ascii;
  if (decimal === '.' || !POINT_AND_THREE_DIGITS.test(text)) return undefined;
  // Programs write 1.234 for a fraction whatever the locale. It is a thousand only where the locale
  // says so, and the column could not hold the fraction.
  return group === '.' && scale < 3 ? undefined : '.';
}

function readingOf(
  text: string,
  locale: string | undefined,
  hasNativeDigits: boolean,
): Numeral | undefined {
  if (text.includes(ARABIC.decimal) || text.includes(ARABIC.group)) return separated(text, ARABIC);
  if (locale === undefined) return plainNumeral(text);
  const { ascii, native } = separatorsOf(locale);
  const own = hasNativeDigits && native.decimal !== ARABIC.decimal ? native : ascii;
  return separated(text, own) ?? plainNumeral(text);
}

function separated(text: string, { decimal, group }: Separators): Numeral | undefined {
  const [whole = '', ...fractions] = text.split(decimal);
  if (whole.includes('_')) return undefined;
  // A space groups digits everywhere, and a point does wherever a comma marks the decimals.
  const marks = decimal === ',' ? [group, ' ', '.'] : [group, ' '];
  const marked = marks.reduce((digits, mark) => digits.replaceAll(mark, '_'), whole);
  const digits = GROUPED.test(marked) ? marked.replaceAll('_', '') : whole;
  return plainNumeral([digits, ...fractions].join('.'));
}
