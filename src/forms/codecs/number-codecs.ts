import { Problem } from '../messages.js';
import type { Attributes, Codec, Control, Conventions } from './codec.js';
import { decimalMark, readNumeral } from './number-spelling.js';
import { fitsDouble, plainNumeral, significantDigits, writeNumeral } from './numeral.js';

const NOT_INTEGER = new Problem('not_integer');
export const WOULD_ROUND = new Problem('would_round');

/**
 * How many significant digits survive a trip through a double, and so through a browser's number
 * input.
 */
export const DOUBLE_DIGITS = 15;

export interface IntegerColumn {
  readonly min: bigint;
  readonly max: bigint;
  /**
   * Whether the driver gives this column's values as strings. Values that no number can hold always
   * are.
   */
  readonly asString?: boolean;
}

/** Digits that every locale reads alike and a number holds exactly, as those of most keys are. */
function isPlainInteger(input: unknown): boolean {
  if (typeof input === 'number') return Number.isSafeInteger(input) && input > 0;
  return typeof input === 'string' && /^[1-9]\d{0,14}$/.test(input);
}

export function integerCodec({ min, max, asString }: IntegerColumn): Codec {
  const outOfRange = new Problem('out_of_range', { min: String(min), max: String(max) });
  const [lowest, highest] = [Number(min), Number(max)];
  const native = max > Number.MAX_SAFE_INTEGER ? undefined : { step: 1, min: lowest, max: highest };
  return {
    kind: 'integer',
    parse(input, conventions) {
      if (isPlainInteger(input)) {
        const value = Number(input);
        if (value < lowest || value > highest) return outOfRange;
        return asString ? String(input) : value;
      }
      if (typeof input === 'number' && Number.isInteger(input) && !Number.isSafeInteger(input)) {
        return input < min || input > max ? outOfRange : WOULD_ROUND;
      }
      const numeral = readNumeral(input, conventions, { scale: 0 });
      if (numeral instanceof Problem) return numeral;
      if (numeral.fraction !== '') return NOT_INTEGER;
      const text = writeNumeral(numeral);
      if (BigInt(text) < min || BigInt(text) > max) return outOfRange;
      return asString || !Number.isSafeInteger(Number(text)) ? text : Number(text);
    },
    format: (value) => String(value),
    control: () =>
      native
        ? { type: 'number', attributes: native }
        : { type: 'text', attributes: { inputmode: 'numeric' } },
  };
}

export interface DecimalColumn {
  readonly precision?: number;
  readonly scale?: number;
  readonly unsigned?: boolean;
  /** Set where the database keeps the value in floating point. */
  readonly digits?: number;
}

/** Exact decimals. They stay strings, as the drivers give them. */
export function decimalCodec({
  precision,
  scale,
  unsigned,
  digits = Infinity,
}: DecimalColumn): Codec {
  const wholeDigits = precision === undefined ? Infinity : precision - (scale ?? 0);
  const largest = () =>
    writeNumeral({
      negative: false,
      whole: '9'.repeat(wholeDigits) || '0',
      fraction: '9'.repeat(scale ?? 0),
    });
  const max = precision === undefined ? undefined : largest();
  const min = unsigned ? '0' : max && `-${max}`;
  const step = stepFor(scale);
  return {
    kind: 'number',
    parse(input, conventions) {
      const numeral = readNumeral(input, conventions, { scale: scale ?? Infinity });
      if (numeral instanceof Problem) return numeral;
      if (scale !== undefined && numeral.fraction.length > scale)
        return scale === 0 ? NOT_INTEGER : new Problem('too_many_decimals', { max: scale });
      const isTooWide = numeral.whole !== '0' && numeral.whole.length > wholeDigits;
      if (isTooWide || (unsigned && numeral.negative))
        return new Problem('out_of_range', { min: min ?? '-∞', max: max ?? '∞' });
      return significantDigits(numeral) > digits ? WOULD_ROUND : writeNumeral(numeral, scale);
    },
    format(value, conventions) {
      const numeral = plainNumeral(String(value));
      return numeral ? writeNumeral(numeral, scale, decimalMark(conventions)) : String(value);
    },
    control: (_text, conventions) =>
      fractionControl(
        conventions,
        (precision ?? Infinity) > DOUBLE_DIGITS ? undefined : { step, min, max },
      ),
  };
}

function stepFor(scale: number | undefined): string {
  if (scale === undefined) return 'any';
  return scale === 0 ? '1' : `0.${'1'.padStart(scale, '0')}`;
}

const SINGLE = { digits: 6, largest: 3.40282e38, smallest: 1.1755e-38 };

export function floatCodec({
  single,
  ...column
}: DecimalColumn & { single?: boolean } = {}): Codec {
  const largest = single ? SINGLE.largest : Number.MAX_VALUE;
  const fixedPoint = column.scale === undefined ? undefined : decimalCodec(column);
  return {
    kind: 'number',
    parse(input, conventions) {
      const numeral = readNumeral(input, conventions, {
        scale: column.scale ?? Infinity,
        exponent: true,
      });
      if (numeral instanceof Problem) return numeral;
      const value = Number(writeNumeral(numeral));
      if (Math.abs(value) > largest || (column.unsigned && value < 0)) {
        return new Problem('out_of_range', { min: column.unsigned ? 0 : -largest, max: largest });
      }
      const tooFine =
        single &&
        (significantDigits(numeral) > SINGLE.digits ||
          (value !== 0 && Math.abs(value) < SINGLE.smallest));
      if (tooFine || !fitsDouble(numeral)) return WOULD_ROUND;
      const fixed = fixedPoint?.parse(value, conventions);
      return fixed instanceof Problem ? fixed : value;
    },
    format: (value, conventions) =>
      typeof value === 'number'
        ? String(value).replace('.', decimalMark(conventions))
        : String(value),
    control: (_text, conventions) =>
      fractionControl(conventions, { step: 'any', min: column.unsigned ? 0 : undefined }),
  };
}

/**
 * A number input submits a decimal point in every locale, which could not be told from a typed
 * thousands separator.
 */
function fractionControl(conventions: Conventions, native: Attributes | undefined): Control {
  if (native && decimalMark(conventions) === '.') return { type: 'number', attributes: native };
  return { type: 'text', attributes: { inputmode: 'decimal' } };
}
