import { memoize } from '../../support/memoize.js';
import { getOrCreate } from '../../support/get-or-create.js';
import { hasMethod } from '../../support/value-kind.js';
import { toAscii } from './ascii.js';

/** The order of the year, month and day in a date that is all digits, such as `dmy`. */
export type DateOrder = string;

/** How dates and times are written under a locale, as learnt from what Intl prints. */
export interface LocaleCalendar {
  /** The months, from 1, that a word can name. */
  readonly months: ReadonlyMap<string, ReadonlySet<number>>;
  /** The days of the week, from 0 for Sunday, that a word can name. */
  readonly weekdays: ReadonlyMap<string, ReadonlySet<number>>;
  /** The hours, from 0 to 23, that a word such as "pm" is used with. */
  readonly periods: ReadonlyMap<string, ReadonlySet<number>>;
  /** Words that only join the parts, such as "de" or "at". */
  readonly fillers: ReadonlySet<string>;
  readonly orders: ReadonlySet<DateOrder>;
  /**
   * By how many years the locale's own calendar is ahead of the Gregorian one, if it has another.
   */
  readonly yearOffset: number | undefined;
  /** The same for each calendar that is in use there, such as the Hijri one in Saudi Arabia. */
  readonly customaryOffsets: readonly number[];
}

type Style = Intl.DateTimeFormatOptions;

const SAMPLE_YEAR = 2020;
const NUMERIC_STYLES: readonly Style[] = [
  {},
  { year: 'numeric', month: '2-digit', day: '2-digit' },
  { year: 'numeric', month: 'numeric', day: 'numeric', weekday: 'short' },
  { dateStyle: 'short' },
  { dateStyle: 'medium' },
];
const NAMED_STYLES: readonly Style[] = [
  { month: 'long' },
  { month: 'short' },
  { year: 'numeric', month: 'long', day: 'numeric', weekday: 'long' },
  { year: 'numeric', month: 'short', day: 'numeric', weekday: 'short' },
];
const JOINED_STYLES: readonly Style[] = [
  { dateStyle: 'long', timeStyle: 'short', hourCycle: 'h23' },
  { dateStyle: 'medium', timeStyle: 'short', hourCycle: 'h23' },
];

/** English is understood under every locale. */
export const calendarOf = memoize((locale): LocaleCalendar => {
  const months = new Map([['sept', new Set([9])]]);
  const weekdays = new Map<string, Set<number>>();
  const periods = new Map<string, Set<number>>();
  const fillers = new Set(['of', 'the', 'at', '年', '月', '日', '년', '월', '일']);
  for (const language of new Set(['en', locale])) {
    for (const style of NAMED_STYLES) {
      const format = formatOf(language, style);
      for (let month = 1; month <= 12; month++) {
        // The 13ths of a year fall on every day of the week.
        const date = new Date(Date.UTC(SAMPLE_YEAR, month - 1, 13));
        const parts = format.formatToParts(date);
        note(months, textOf(parts, 'month'), month);
        note(weekdays, textOf(parts, 'weekday'), date.getUTCDay());
      }
    }
    for (const dayPeriod of [undefined, 'short'] as const) {
      const clock = formatOf(language, {
        hour: 'numeric',
        minute: 'numeric',
        hourCycle: 'h12',
        dayPeriod,
      });
      for (let hour = 0; hour < 24; hour++)
        note(periods, textOf(clock.formatToParts(hour * 3_600_000), 'dayPeriod'), hour);
    }
  }
  for (const style of [...NUMERIC_STYLES, ...NAMED_STYLES, ...JOINED_STYLES]) {
    const literals = formatOf(locale, style)
      .formatToParts(0)
      .filter(({ type }) => type === 'literal');
    for (const word of literals.flatMap(({ value }) => wordsIn(value))) fillers.add(word);
  }
  const orders = new Set(NUMERIC_STYLES.flatMap((style) => orderOf(locale, style) ?? []));
  const yearOffset = yearOffsetOf(locale);
  const customaryOffsets = calendarsIn(locale).flatMap((name) => yearOffsetOf(locale, name) ?? []);
  return { months, weekdays, periods, fillers, orders, yearOffset, customaryOffsets };
});

export function wordsIn(text: string): string[] {
  return (
    toAscii(text)
      .toLowerCase()
      .match(/[\p{L}\p{M}]+/gu) ?? []
  );
}

/** A name as it is looked up: its letters alone, so that "p. m." is "pm". */
export function nameKey(text: string): string {
  return wordsIn(text).join('');
}

function note(names: Map<string, Set<number>>, name: string, meaning: number): void {
  // A name with a number in it, such as "tháng 4", means nothing without that number.
  if (name === '' || /\p{Nd}/u.test(name)) return;
  getOrCreate(names, nameKey(name), () => new Set()).add(meaning);
}

function formatOf(locale: string, style: Style): Intl.DateTimeFormat {
  return new Intl.DateTimeFormat(locale, { ...style, calendar: 'gregory', timeZone: 'UTC' });
}

function textOf(parts: readonly Intl.DateTimeFormatPart[], type: string): string {
  return parts.find((part) => part.type === type)?.value ?? '';
}

function orderOf(locale: string, style: Style): DateOrder | undefined {
  const parts = formatOf(locale, style).formatToParts(0);
  if (!/\p{Nd}/u.test(textOf(parts, 'month'))) return undefined;
  const fields = parts.filter(({ type }) => ['year', 'month', 'day'].includes(type));
  return fields.map(({ type }) => type.charAt(0)).join('');
}

/** Node 20 has a property for this, and later versions a method. */
function calendarsIn(locale: string): string[] {
  const info: unknown = new Intl.Locale(locale);
  if (hasMethod(info, 'getCalendars')) return info.getCalendars() as string[];
  return Reflect.get(Object(info), 'calendars') ?? [];
}

function yearOffsetOf(locale: string, calendar?: string): number | undefined {
  const style = { year: 'numeric', numberingSystem: 'latn', calendar } as const;
  const format = new Intl.DateTimeFormat(locale, style);
  if (['gregory', 'iso8601'].includes(format.resolvedOptions().calendar)) return undefined;
  const [year = SAMPLE_YEAR] = /\d+/.exec(format.format(Date.UTC(SAMPLE_YEAR, 5))) ?? [];
  return Number(year) - SAMPLE_YEAR;
}
