/**
 * An exact decimal number. `whole` has no leading zeros (but may be `0`) and `fraction` no trailing
 * ones.
 */
export interface Numeral {
  readonly negative: boolean;
  readonly whole: string;
  readonly fraction: string;
}

const PLAIN = /^([+-]?)(\d*)(?:\.(\d*))?(?:e([+-]?\d{1,3}))?$/i;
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
  while (end > 0 && digits[end - 1] === '0') end--;
  return digits.slice(0, end);
}
