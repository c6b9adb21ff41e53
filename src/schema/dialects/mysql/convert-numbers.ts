import { blocked, lossy, type Conversion, type Fault } from '../../model/dialect.js';
import { INTEGER_BITS, type ColumnType } from './column-type.js';

const EXACT_IN_DOUBLE = 2n ** 53n;
const LARGEST_FLOAT = '3.402823466e38';

/**
 * The values of an exact type: whole multiples of 10^-scale, with whole parts from `min` to `max`.
 */
interface Range {
  min: bigint;
  max: bigint;
  scale: number;
}

export function isNumeric({ family }: ColumnType): boolean {
  return ['integer', 'decimal', 'float', 'bit', 'year'].includes(family);
}

/** Nothing for FLOAT and DOUBLE without digits. */
export function rangeOf({
  name,
  family,
  size,
  scale = 0,
  unsigned,
}: ColumnType): Range | undefined {
  if (family === 'year') return { min: 0n, max: 2155n, scale: 0 };
  if (family === 'bit') return { min: 0n, max: 2n ** BigInt(size ?? 1) - 1n, scale: 0 };
  const width = INTEGER_BITS[name];
  if (width) {
    const bits = BigInt(width);
    return unsigned
      ? { min: 0n, max: 2n ** bits - 1n, scale: 0 }
      : { min: -(2n ** (bits - 1n)), max: 2n ** (bits - 1n) - 1n, scale: 0 };
  }
  if (size === undefined) return undefined;
  const max = 10n ** BigInt(Math.max(0, size - scale)) - 1n;
  return { min: unsigned ? 0n : -max, max, scale };
}

export function convertNumber(
  from: ColumnType,
  to: ColumnType,
  column: string,
  label: string,
): Conversion {
  const value =
    from.family === 'bit' || from.family === 'year' ? `CAST(${column} AS UNSIGNED)` : column;
  const rounding =
    to.family === 'float' ? floatRounding(from, to, value) : exactRounding(from, to, value);
  const faults = outOfRange(from, to, value, label);
  if (rounding.length > 0)
    faults.push(lossy(`holds numbers that ${label} would round`, rounding.join(' OR ')));
  return { faults, value: rounding.length > 0 ? rounded(to, value) : undefined };
}

/** `from` is absent when the value could be any number. */
export function outOfRange(
  from: ColumnType | undefined,
  to: ColumnType,
  value: string,
  label: string,
): Fault[] {
  const source = from && rangeOf(from);
  const target = rangeOf(to);
  const conditions: string[] = [];
  if (to.family === 'year') {
    conditions.push(`${value} NOT BETWEEN 1901 AND 2155`);
  } else if (target) {
    // Rounding may carry into one more digit.
    const carry = source && source.scale > target.scale ? 1n : 0n;
    const near =
      source && !carry ? value : `CAST(${value} AS DECIMAL(65,${Math.min(target.scale, 30)}))`;
    if (!source || source.max + carry > target.max)
      conditions.push(`${near} >= ${target.max + 1n}`);
    if (!to.unsigned && to.family !== 'bit' && (!source || source.min - carry < target.min))
      conditions.push(`${near} <= ${target.min - 1n}`);
  } else if (
    to.name === 'float' &&
    from?.name !== 'float' &&
    (!source || source.max > 10n ** 38n)
  ) {
    conditions.push(`ABS(${value}) > ${LARGEST_FLOAT}`);
  }
  const canBeNegative =
    !from || !(from.unsigned || from.family === 'bit' || from.family === 'year');
  if ((to.unsigned || to.family === 'bit') && canBeNegative) conditions.push(`${value} < 0`);
  const faults =
    conditions.length > 0
      ? [blocked(`holds numbers outside the range of ${label}`, conditions.join(' OR '))]
      : [];
  // Servers pass text and fractions through a signed integer.
  if (
    to.name === 'bigint' &&
    to.unsigned &&
    from?.family !== 'bit' &&
    (!source || source.max >= 2n ** 63n)
  ) {
    faults.push(
      blocked(
        `holds numbers too large for the server to convert to ${label}`,
        `${value} > ${2n ** 63n - 1n} OR ${value} >= ${2n ** 63n}`,
      ),
    );
  }
  return faults;
}

export function rounded(to: ColumnType, value: string): string {
  if (to.family !== 'float') return `CAST(${value} AS DECIMAL(65,${to.scale ?? 0}))`;
  const double = to.scale === undefined ? `(${value} + 0e0)` : `ROUND(${value} + 0e0, ${to.scale})`;
  if (to.name === 'double') return double;
  // The nearest number with 24 significant bits; CAST AS FLOAT is missing from older servers.
  const step = `POW(2, FLOOR(LOG2(GREATEST(ABS(${double}), 1.2e-38))) - 23)`;
  return `ROUND(${double} / ${step}) * ${step}`;
}

/**
 * A FLOAT holds more digits than the six it shows, so 0.1 would turn into 0.10000000149 or lose
 * them.
 */
export function hasHiddenDigits(value: string): string {
  return `CAST(${value} AS CHAR) + 0e0 <> ${value}`;
}

/** True unless a FLOAT holds the number exactly and shows all its digits. */
export function unfitForFloat(double: string): string {
  const hasLongFraction = `${double} * 1024 <> FLOOR(${double} * 1024)`;
  const hasManyDigits = `LENGTH(REPLACE(ABS(${double}), '.', '')) > 6`;
  return `${hasLongFraction} OR ABS(${double}) >= 1000000 OR ${hasManyDigits}`;
}

/** The digits after the point. Only DECIMAL, FLOAT and DOUBLE can state any. */
function scaleOf({ scale = 0 }: ColumnType): number {
  return scale;
}

function exactRounding(from: ColumnType, to: ColumnType, value: string): string[] {
  const scale = scaleOf(to);
  if (from.family !== 'float')
    return scaleOf(from) > scale ? [`${value} <> ROUND(${value}, ${scale})`] : [];
  const inexact = [`${rounded(to, value)} + 0e0 <> ${value}`, `ABS(${value}) > ${EXACT_IN_DOUBLE}`];
  return from.name === 'float' ? [...inexact, hasHiddenDigits(value)] : inexact;
}

function floatRounding(from: ColumnType, to: ColumnType, value: string): string[] {
  const source = rangeOf(from);
  const conditions: string[] = [];
  const double = `(${value} + 0e0)`;
  const isSameDigits = from.family === 'float' && from.scale === to.scale;
  const isWhole = from.family !== 'float' && source?.scale === 0;
  if (to.scale !== undefined && !isSameDigits && !isWhole)
    conditions.push(`ROUND(${double}, ${to.scale}) <> ${double}`, `ABS(${double}) >= 1e15`);

  const showsRounded =
    from.name === 'float' || (from.name === 'double' && from.scale !== undefined);
  if (showsRounded && (to.name !== from.name || !isSameDigits))
    conditions.push(hasHiddenDigits(value));
  const isSameFloat = from.name === 'float' && isSameDigits;
  const isSmallWhole = isWhole && source.max < 1_000_000n;
  if (to.name === 'float' && !isSameFloat && !isSmallWhole) conditions.push(unfitForFloat(double));

  const digits = source ? String(source.max).length + source.scale : 0;
  if (from.family !== 'float' && digits > 15) {
    conditions.push(
      `CAST(${double} AS DECIMAL(65,${scaleOf(from)})) <> ${value}`,
      `ABS(${double}) >= ${EXACT_IN_DOUBLE}`,
    );
  }
  return conditions;
}
