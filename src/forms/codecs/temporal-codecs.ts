import { Problem } from '../messages.js';
import { toAscii } from './ascii.js';
import { WRONG_TYPE, type Codec, type Control, type Conventions } from './codec.js';
import { AMBIGUOUS_DATE, INVALID_DATE, readDate } from './date-spelling.js';
import { WOULD_ROUND } from './number-codecs.js';
import { INVALID_DATETIME, readClock, readDateTime } from './time-spelling.js';
import { offsetAt, offsetIfRepeated } from './time-zone.js';

const INVALID_TIME = new Problem('invalid_time');

const COMPACT_DATE = /^(?:19|20)\d\d(?:0[1-9]|1[0-2])[0-3]\d$/;
const ENDS_IN_OFFSET = /[+-]\d\d:\d\d$/;
const SECONDS_A_DAY = 86_400;

export const dateCodec: Codec = {
  kind: 'temporal',
  parse(input, conventions) {
    if (typeof input === 'string') return readDate(toAscii(input).trim(), conventions.locale);
    // A year, or a spreadsheet's day number, would become 1 January 1970.
    if (typeof input === 'number' && input > 0 && input < SECONDS_A_DAY) return AMBIGUOUS_DATE;
    const instant = instantOf(input);
    if (instant instanceof Problem) return instant;
    return Number.isNaN(instant.getTime())
      ? INVALID_DATE
      : readDate(wallClock(instant, conventions).slice(0, 10), undefined);
  },
  format: (value, conventions) =>
    isValidDate(value) ? wallClock(value, conventions).slice(0, 10) : String(value),
  control: () => ({ type: 'date' }),
};

export interface TimeColumn {
  /** Decimal places of the seconds. */
  readonly precision: number;
  /** MySQL's TIME is also a duration, of up to 838 hours either way. */
  readonly duration?: boolean;
}

export function timeCodec({ precision, duration }: TimeColumn): Codec {
  return {
    kind: 'temporal',
    parse(input, conventions) {
      const text = isValidDate(input) ? wallClock(input, conventions).slice(11) : input;
      if (typeof text !== 'string') return WRONG_TYPE;
      const clock = readClock(toAscii(text).trim(), conventions.locale);
      if (!clock) return INVALID_TIME;
      if (duration ? clock.hours > 838 : clock.hours > 23 || clock.negative) {
        return new Problem(
          'out_of_range',
          duration ? { min: '-838:59:59', max: '838:59:59' } : { min: '00:00', max: '23:59:59' },
        );
      }
      return clock.fraction.length > precision ? WOULD_ROUND : clock.text;
    },
    format: (value) => readClock(String(value))?.text ?? String(value),
    control: (text) => clockControl('time', /:\d\d:(?!00$)/.test(text), text),
  };
}

export interface DateTimeColumn {
  readonly precision: number;
  /** The first and last instants that fit, in ISO 8601. */
  readonly range?: readonly [string, string];
}

export function dateTimeCodec({
  precision,
  range = ['0100-01-01T00:00:00Z', '9999-12-31T23:59:59.999Z'],
}: DateTimeColumn): Codec {
  const [min, max] = range.map(Date.parse) as [number, number];
  // A Date ends at milliseconds, whatever the column could hold.
  const smallestStep = 10 ** (3 - Math.min(precision, 3));
  return {
    kind: 'temporal',
    parse(input, conventions) {
      const instant =
        typeof input === 'string'
          ? readDateTime(toAscii(input).trim(), conventions)
          : instantOf(input);
      if (instant instanceof Problem) return instant;
      const time = instant.getTime();
      if (Number.isNaN(time)) return INVALID_DATETIME;
      if (time < min || time > max)
        return new Problem('out_of_range', {
          min: range[0].slice(0, 10),
          max: range[1].slice(0, 10),
        });
      return time % smallestStep === 0 ? instant : WOULD_ROUND;
    },
    format(value, conventions) {
      if (!isValidDate(value)) return value instanceof Date ? '' : String(value);
      // The shortest spelling, which is the one browsers submit.
      const text = wallClock(value, conventions)
        .replace(/\.?0+$/, '')
        .replace(/(T\d\d:\d\d):00$/, '$1');
      return text + offsetIfRepeated(value.getTime(), conventions.timeZone);
    },
    control(text) {
      if (ENDS_IN_OFFSET.test(text)) return { type: 'text' };
      return clockControl('datetime-local', /:\d\d:/.test(text), text);
    },
  };
}

function clockControl(type: string, hasSeconds: boolean, text: string): Control {
  if (text.includes('.')) return { type, attributes: { step: '0.001' } };
  return { type, attributes: { step: hasSeconds ? 1 : undefined } };
}

/**
 * A whole number is seconds since 1970, as in Doctrine's hydrator, unless it also reads as a date,
 * like 20201231.
 */
function instantOf(input: unknown): Date | Problem {
  if (input instanceof Date) return input;
  if (!Number.isInteger(input)) return WRONG_TYPE;
  return COMPACT_DATE.test(String(input)) ? AMBIGUOUS_DATE : new Date((input as number) * 1000);
}

export function isValidDate(value: unknown): value is Date {
  return value instanceof Date && !Number.isNaN(value.getTime());
}

function wallClock(instant: Date, { timeZone }: Conventions): string {
  return new Date(instant.getTime() + offsetAt(instant.getTime(), timeZone))
    .toISOString()
    .slice(0, -1);
}
