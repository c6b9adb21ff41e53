import { Problem } from '../messages.js';
import type { Conventions } from './codec.js';
import { pad, readDate } from './date-spelling.js';
import { calendarOf, nameKey } from './locale-calendar.js';
import { WOULD_ROUND } from './number-codecs.js';
import { withoutTrailingZeros } from './numeral.js';
import { instantsAt } from './time-zone.js';

export interface Clock {
  readonly negative: boolean;
  readonly hours: number;
  /** The digits after the seconds, without trailing zeros. */
  readonly fraction: string;
  /** As `14:05:00` or `-100:00:00.5`. */
  readonly text: string;
}

export const INVALID_DATETIME = new Problem('invalid_datetime');

const LONGEST_TEXT = 120;
const CLOCK = /^(\D*?)(-?)(\d{1,3})(?::(\d\d)(?::(\d\d)(?:[.,](\d{1,9}))?)?)?(\D*)$/;
const CLOCK_WITHIN = /(?<![\d:])\d{1,2}:\d\d(?::\d\d(?:[.,]\d{1,9})?)?(?![\d:])/;
const OFFSET = /^(.*:\d\d(?:[.,]\d+)?(?: ?[ap]\.?m\.?)?) ?(?:Z|([+-]\d\d)(?::?([0-5]\d))?)$/i;
const WORDS_ONLY = /^[\p{L}\p{M} .']*$/u;

/** Reads a time of day or a duration. A word such as "pm" may stand before or after it. */
export function readClock(text: string, locale?: string): Clock | undefined {
  const match = text.length > LONGEST_TEXT ? null : CLOCK.exec(text);
  if (!match) return undefined;
  const [, before = '', sign = '', hour, minutes, seconds = '00', decimals = '', after = ''] =
    match;
  const period = `${before}${after}`.trim();
  if (Number(minutes) > 59 || Number(seconds) > 59) return undefined;
  if (period ? sign || !WORDS_ONLY.test(period) : minutes === undefined) return undefined;

  const hours = period ? hourWithin(period, Number(hour), locale) : Number(hour);
  if (hours === undefined) return undefined;
  const fraction = withoutTrailingZeros(decimals);
  const whole = `${sign}${pad(hours)}:${minutes ?? '00'}:${seconds}`;
  return {
    negative: sign === '-',
    hours,
    fraction,
    text: fraction ? `${whole}.${fraction}` : whole,
  };
}

/** The one hour of the day that a twelve-hour clock shows as `shown` during the period. */
function hourWithin(period: string, shown: number, locale = 'en'): number | undefined {
  const name = nameKey(period);
  // Only clocks that have words of their own, as in Japan, count from zero.
  if (shown > 12 || (shown === 0 && /^[ap]m$/.test(name))) return undefined;
  const hours = calendarOf(locale).periods.get(name);
  const matching = [shown % 12, (shown % 12) + 12].filter((hour) => hours?.has(hour));
  return matching.length === 1 ? matching[0] : undefined;
}

/** Reads a date with or without a time, which is in the form's zone unless it has an offset. */
export function readDateTime(text: string, { locale, timeZone }: Conventions): Date | Problem {
  if (text.length > LONGEST_TEXT) return INVALID_DATETIME;
  const [hasOffset, local = text, offsetHours, offsetMinutes = '00'] = OFFSET.exec(text) ?? [];
  const { dateText, clockText } = splitDateTime(local.replace(/(?<=\d)T(?=\d)/i, ' '), locale);
  const date = readDate(dateText, locale);
  if (date instanceof Problem) return date.code === 'invalid_date' ? INVALID_DATETIME : date;
  const clock = readClock(clockText, locale);
  if (!clock || clock.hours > 23) return INVALID_DATETIME;
  if (clock.fraction.length > 3) return WOULD_ROUND;

  const wallClock = `${date}T${clock.text}`;
  if (hasOffset)
    return new Date(wallClock + (offsetHours ? `${offsetHours}:${offsetMinutes}` : 'Z'));
  const [instant, other] = instantsAt(Date.parse(`${wallClock}Z`), timeZone);
  if (instant === undefined) return new Problem('nonexistent_time', { timeZone });
  return other === undefined ? new Date(instant) : new Problem('ambiguous_time', { timeZone });
}

/** Takes out the clock, and a word such as "pm" that stands next to it. The rest is the date. */
function splitDateTime(text: string, locale = 'en'): { dateText: string; clockText: string } {
  const clock = CLOCK_WITHIN.exec(text);
  if (!clock) return { dateText: text, clockText: '00:00' };
  const start = clock.index;
  const end = start + clock[0].length;
  const split = (from: number, to: number) => ({
    dateText: `${text.slice(0, from)} ${text.slice(to)}`.trim(),
    clockText: text.slice(from, to).trim(),
  });
  const isPeriod = (words: string) =>
    WORDS_ONLY.test(words) && calendarOf(locale).periods.has(nameKey(words));

  if (/\p{L}/u.test(text)) {
    const boundaries = [...text.matchAll(/(?<![\p{L}\p{M}])|(?![\p{L}\p{M}])/gu)].map(
      ({ index }) => index,
    );
    const after = boundaries.findLast((to) => to > end && isPeriod(text.slice(end, to)));
    if (after !== undefined) return split(start, after);
    const before = boundaries.find((from) => from < start && isPeriod(text.slice(from, start)));
    // In Welsh, the "am" before a time means "at".
    const isFiller = calendarOf(locale).fillers.has(nameKey(text.slice(before, start)));
    if (before !== undefined && !isFiller) return split(before, end);
  }
  // In "2020-04-03 -02:05" the last part is no time of day.
  return text[start - 1] === '-' ? split(start - 1, end) : split(start, end);
}
