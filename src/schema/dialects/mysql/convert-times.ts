import { blocked, lossy, type Conversion, type Fault } from '../../model/dialect.js';
import type { ColumnType } from './column-type.js';

/** Between DATE, DATETIME and TIMESTAMP, or from one precision of TIME to another. */
export function convertTime(
  from: ColumnType,
  to: ColumnType,
  value: string,
  label: string,
): Conversion {
  const faults: Fault[] = [];
  const digits = to.size ?? 0;
  if (to.name === 'date' && from.name !== 'date') {
    faults.push(
      lossy(
        'holds times of day, which date would drop',
        `DATE_FORMAT(${value}, '%H%i%s%f') <> '000000000000'`,
      ),
    );
  } else if ((from.size ?? 0) > digits) {
    faults.push(
      lossy(
        `holds fractions of a second that ${label} would not keep`,
        `MICROSECOND(${value}) % ${10 ** (6 - digits)} <> 0`,
      ),
    );
  }
  const converted = faults.length > 0 ? temporalCast(to, value) : undefined;
  const mayRoundUp = (from.size ?? 0) > digits && to.family === 'date';
  if (to.name === 'timestamp' && (from.name !== 'timestamp' || mayRoundUp))
    faults.push(exceptZero(outsideTimestamp(value), value));
  else if (mayRoundUp) faults.push(pastTheLastSecond(value));
  return { faults, value: converted };
}

/** Every kind of date column can hold 0000-00-00. */
function exceptZero(fault: Fault, value: string): Fault {
  return { ...fault, where: `NOT (${isZeroDate(value)}) AND ${fault.where}` };
}

export function isZeroDate(value: string): string {
  return `${value} + 0 = 0`;
}

export function temporalCast({ name, size = 0 }: ColumnType, value: string): string {
  if (name === 'date') return `CAST(${value} AS DATE)`;
  return `CAST(${value} AS ${name === 'time' ? 'TIME' : 'DATETIME'}(${size}))`;
}

export function outsideTimestamp(value: string): Fault {
  const inRange = `${value} BETWEEN FROM_UNIXTIME(1) AND FROM_UNIXTIME(2147483647)`;
  return blocked(
    'holds dates outside the range of timestamp, 1970 to 2038',
    `NOT COALESCE(${inRange} AND TO_DAYS(${value}) IS NOT NULL, FALSE)`,
  );
}

export function pastTheLastSecond(value: string): Fault {
  return blocked(
    'holds times that would round up to the year 10000',
    `${value} > '9999-12-31 23:59:59'`,
  );
}
