import { Problem } from '../messages.js';
import { memoize } from './memoize.js';

type YearMonthDay = readonly [year: number, month: number, day: number];

export const INVALID_DATE = new Problem('invalid_date');
export const AMBIGUOUS_DATE = new Problem('ambiguous_date');
const IMPOSSIBLE_DATE = new Problem('impossible_date');

const dayComesFirst = memoize((locale) => {
  const types = new Intl.DateTimeFormat(locale, { calendar: 'gregory' })
    .formatToParts(0)
    .map((part) => part.type);
  // Where the year leads, a date that ends in its year follows no local custom.
  return types.indexOf('year') < types.indexOf('month')
    ? undefined
    : types.indexOf('day') < types.indexOf('month');
});

const monthNames = memoize((locale) => {
  const names = new Map<string, number>();
  for (const language of ['en', locale]) {
    for (const style of [
      { month: 'long' },
      { month: 'short' },
      { month: 'long', day: 'numeric' },
      { month: 'short', day: 'numeric' },
    ] as const) {
      const format = new Intl.DateTimeFormat(language, {
        ...style,
        calendar: 'gregory',
        timeZone: 'UTC',
      });
      for (let month = 1; month <= 12; month++) {
        const name = format
          .formatToParts(Date.UTC(2020, month - 1, 15))
          .find((part) => part.type === 'month');
        if (name) names.set(name.value.toLowerCase().replace(/\.$/, ''), month);
      }
    }
  }
  return names;
});

/** Reads a date written in digits or with a month's name, and gives it as YYYY-MM-DD. */
export function readDate(text: string, locale: string | undefined): string | Problem {
  const readings = text.length > 60 ? INVALID_DATE : readingsOf(text, locale);
  if (readings instanceof Problem) return readings;
  const dates = new Set(
    readings
      .filter(exists)
      .map(([year, month, day]) => `${pad(year, 4)}-${pad(month)}-${pad(day)}`),
  );
  const [date = IMPOSSIBLE_DATE] = dates;
  return dates.size > 1 ? AMBIGUOUS_DATE : date;
}

function readingsOf(text: string, locale: string | undefined): YearMonthDay[] | Problem {
  const numeric = /^(\d{1,4}) ?[-./年년] ?(\d{1,2}) ?[-./月월] ?(\d{1,4})[.日일]?$/.exec(text);
  if (!numeric) return readingWithMonthName(text, locale);

  const [first, second, third] = numeric.slice(1).map(Number) as [number, number, number];
  if (numeric[1]?.length === 4) return [[first, second, third]];
  if (numeric[3]?.length !== 4) return AMBIGUOUS_DATE;
  const dayFirst = locale === undefined ? undefined : dayComesFirst(locale);
  const readings: YearMonthDay[] = [];
  if (dayFirst !== false) readings.push([third, second, first]);
  if (dayFirst !== true) readings.push([third, first, second]);
  return readings;
}

function readingWithMonthName(text: string, locale = 'en'): YearMonthDay[] | Problem {
  const words = text.toLowerCase().match(/[\p{L}\p{M}]+/gu) ?? [];
  const months = words
    .map((word) => monthNames(locale).get(word))
    .filter((month) => month !== undefined);
  const numbers = text.match(/\d+/g) ?? [];
  // Short words are what languages put between the parts: "de", "of", "st".
  const strangers = words.filter((word) => word.length > 2 && !monthNames(locale).has(word));
  if (months.length !== 1 || numbers.length !== 2 || strangers.length > 0) return INVALID_DATE;
  const year = numbers.findIndex((digits) => digits.length === 4);
  return year === -1
    ? AMBIGUOUS_DATE
    : [[Number(numbers[year]), Number(months[0]), Number(numbers[1 - year])]];
}

function exists([year, month, day]: YearMonthDay): boolean {
  const date = new Date(0);
  date.setUTCFullYear(year, month - 1, day);
  return (
    year > 0 &&
    date.getUTCFullYear() === year &&
    date.getUTCMonth() === month - 1 &&
    date.getUTCDate() === day
  );
}

export function pad(number: number, width = 2): string {
  return String(number).padStart(width, '0');
}
