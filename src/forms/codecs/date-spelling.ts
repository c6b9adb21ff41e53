import { Problem } from '../messages.js';
import { calendarOf, wordsIn, type DateOrder, type LocaleCalendar } from './locale-calendar.js';

type YearMonthDay = readonly [year: number, month: number, day: number];

/** One way to take the words of a date. */
interface Meaning {
  readonly month?: number;
  readonly weekday?: number;
}

export const INVALID_DATE = new Problem('invalid_date');
export const AMBIGUOUS_DATE = new Problem('ambiguous_date');
const IMPOSSIBLE_DATE = new Problem('impossible_date');
const OTHER_CALENDAR = Problem.worded('ambiguous_date', 'other_calendar');
const WRONG_WEEKDAY = Problem.worded('impossible_date', 'wrong_weekday');

const LONGEST_DATE = 80;
/** What a browser's date input submits under every locale. */
const ISO_DATE = /^(\d{4})-(\d\d)-(\d\d)$/;
const ORDINAL_SUFFIX = /(?<=\d)(?:st|nd|rd|th)\b/gi;
const WORDS_DIGITS_AND_SEPARATORS = /^[\p{L}\p{M}\d ,./'،-]+$/u;
const YEAR_MONTH_DAY_SIGNS = /^\d+ ?[年년] ?\d+ ?[月월]/;

/**
 * Reads a date written in digits or with a month's name, and gives it as YYYY-MM-DD. Every word
 * must mean something, and all readings must agree.
 */
export function readDate(text: string, locale: string | undefined): string | Problem {
  if (text.length > LONGEST_DATE || !WORDS_DIGITS_AND_SEPARATORS.test(text)) return INVALID_DATE;
  const iso = ISO_DATE.exec(text);
  const date = iso
    ? ([Number(iso[1]), Number(iso[2]), Number(iso[3])] as const)
    : readSpelt(text, locale);
  if (date instanceof Problem) return date;
  const [year, month, day] = date;
  if (locale !== undefined && mayBeOfOtherCalendar(year, iso !== null, locale))
    return OTHER_CALENDAR;
  return exists(date) ? `${pad(year, 4)}-${pad(month)}-${pad(day)}` : IMPOSSIBLE_DATE;
}

function readSpelt(text: string, locale: string | undefined): YearMonthDay | Problem {
  const calendar = calendarOf(locale ?? 'en');
  const numbers = text.match(/\d+/g) ?? [];
  if (numbers.length < 2 || numbers.length > 3) return INVALID_DATE;
  const meanings = meaningsOf(wordsIn(text.replace(ORDINAL_SUFFIX, ' ')), calendar);
  if (meanings instanceof Problem) return meanings;
  const fitting = meanings.filter(({ month }) => (month === undefined) === (numbers.length === 3));
  if (fitting.length === 0) return INVALID_DATE;

  const orders = ordersFor(text, locale === undefined ? [] : [...calendar.orders]);
  const readings = fitting.flatMap(({ month, weekday }) =>
    datesIn(numbers, month, orders).map((date) => ({ date, weekday })),
  );
  if (readings.length === 0) return AMBIGUOUS_DATE;
  const existing = readings.filter(({ date }) => exists(date));
  const agreeing = existing.filter(
    ({ date, weekday = weekdayOf(date) }) => weekday === weekdayOf(date),
  );
  if (new Set(agreeing.map(({ date }) => date.join())).size > 1) return AMBIGUOUS_DATE;
  return agreeing[0]?.date ?? (existing.length > 0 ? WRONG_WEEKDAY : IMPOSSIBLE_DATE);
}

/** A word may have several meanings: in Spanish, "mar" is both March and Tuesday. */
function meaningsOf(words: readonly string[], calendar: LocaleCalendar): Meaning[] | Problem {
  let meanings: Meaning[] = [{}];
  for (const word of words) {
    const months = [...(calendar.months.get(word) ?? [])];
    const weekdays = [...(calendar.weekdays.get(word) ?? [])];
    const isFiller = calendar.fillers.has(word);
    if (months.length + weekdays.length === 0 && !isFiller)
      return Problem.worded('invalid_date', 'unknown_word', { word });
    meanings = meanings.flatMap((sofar) => [
      ...(isFiller ? [sofar] : []),
      ...(sofar.month === undefined ? months.map((month) => ({ ...sofar, month })) : []),
      ...(sofar.weekday === undefined ? weekdays.map((weekday) => ({ ...sofar, weekday })) : []),
    ]);
  }
  return meanings;
}

/**
 * The orders that a date in digits may have. Where the locale has no custom, day and month may come
 * either way.
 */
function ordersFor(text: string, customs: readonly DateOrder[]): DateOrder[] {
  if (YEAR_MONTH_DAY_SIGNS.test(text)) return ['ymd'];
  const yearLast = customs.filter((order) => order.endsWith('y'));
  const yearFirst = customs.includes('ydm') ? ['ymd', 'ydm'] : ['ymd'];
  return [...yearFirst, ...(yearLast.length > 0 ? yearLast : ['dmy', 'mdy'])];
}

/** None unless the year, and only the year, has four digits. */
function datesIn(
  numbers: readonly string[],
  namedMonth: number | undefined,
  orders: readonly DateOrder[],
): YearMonthDay[] {
  return (namedMonth === undefined ? orders : ['dy', 'yd']).flatMap((order): YearMonthDay[] => {
    const [year = '', month = '', day = ''] = [...'ymd'].map(
      (part) => numbers[order.indexOf(part)],
    );
    if (year.length !== 4 || month.length > 2 || day.length > 2) return [];
    return [[Number(year), namedMonth ?? Number(month), Number(day)]];
  });
}

/** Under th-TH, 2563 is the year 2020. Only a year that is plainly Gregorian is taken there. */
function mayBeOfOtherCalendar(year: number, isIso: boolean, locale: string): boolean {
  const { yearOffset, customaryOffsets } = calendarOf(locale);
  const isNear = (gregorian: number) => gregorian >= 1800 && gregorian <= 2200;
  if (yearOffset === undefined)
    return !isIso && !isNear(year) && customaryOffsets.some((offset) => isNear(year - offset));
  return isIso
    ? !isNear(year) && isNear(year - yearOffset)
    : !isNear(year) || isNear(year - yearOffset);
}

function midnightOf([year, month, day]: YearMonthDay): Date {
  const date = new Date(0);
  date.setUTCFullYear(year, month - 1, day);
  return date;
}

function weekdayOf(date: YearMonthDay): number {
  return midnightOf(date).getUTCDay();
}

function exists(date: YearMonthDay): boolean {
  const [year, month, day] = date;
  const midnight = midnightOf(date);
  return year > 0 && midnight.getUTCMonth() === month - 1 && midnight.getUTCDate() === day;
}

export function pad(number: number, width = 2): string {
  return String(number).padStart(width, '0');
}
