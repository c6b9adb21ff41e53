import { EntitySchema, type EntityManager } from 'typeorm';
import { EntityHydrator, HydrationError } from 'typeorm-bundle/forms';
import { beforeAll, describe, expect, it } from 'vitest';
import { afterThisSuite } from '../support/cleanup.js';
import { openManager } from '../support/manager.js';
import { localesToTest } from './support/locales.js';

type Style = Intl.DateTimeFormatOptions;

const Reading = new EntitySchema<Record<string, any>>({
  name: 'reading',
  columns: {
    id: { type: 'int', primary: true },
    count: { type: 'int' },
    price: { type: 'decimal', precision: 12, scale: 2 },
    ratio: { type: 'double' },
    day: { type: 'date' },
    clock: { type: 'time' },
    moment: { type: 'datetime' },
  },
});

const NUMBERS = [
  0, 7, -12, 0.5, 1.5, -1.25, 1.234, 25, 999.125, 1000, 1234.5, 25_000, -1_234_567.89,
];
const NUMBER_STYLES: Intl.NumberFormatOptions[] = [
  {},
  { useGrouping: false },
  { minimumFractionDigits: 3 },
  { style: 'currency', currency: 'EUR' },
];
const INSTANTS = [
  '2020-04-03T14:05Z',
  '2021-03-02T00:30Z',
  '1999-12-25T12:00Z',
  '2024-09-10T05:07Z',
];
const DATE_STYLES: Style[] = [
  {},
  { year: 'numeric', month: '2-digit', day: '2-digit' },
  { year: 'numeric', month: 'short', day: 'numeric', weekday: 'short' },
  ...(['short', 'medium', 'long', 'full'] as const).map((dateStyle) => ({ dateStyle })),
];
const TIME_STYLES: Style[] = [
  { timeStyle: 'short' },
  { timeStyle: 'medium' },
  { hour: 'numeric', minute: 'numeric', hourCycle: 'h12' },
  { hour: 'numeric', minute: 'numeric', hourCycle: 'h12', dayPeriod: 'short' },
];
const DATETIME_STYLES: Style[] = [
  { year: 'numeric', month: 'numeric', day: 'numeric', hour: 'numeric', minute: 'numeric' },
  { dateStyle: 'medium', timeStyle: 'short', hourCycle: 'h12' },
  { dateStyle: 'long', timeStyle: 'medium' },
];

const defer = afterThisSuite();
let em: EntityManager;
beforeAll(async () => {
  ({ em } = await openManager({ platform: 'sqlite', entities: [Reading], defer }));
});

/** The value that the text is read as, or the message that refuses it. */
async function read(name: string, text: string, locale?: string) {
  try {
    return {
      value: (await new EntityHydrator(em, Reading, { locale }).hydrate({ [name]: text }))[name],
    };
  } catch (error) {
    if (!(error instanceof HydrationError)) throw error;
    return { ...error.messages[name]?.[0] };
  }
}

/** Each column with a text that Intl prints under the locale, in its digits and in ASCII ones. */
function* printed(locale: string): Generator<[name: string, text: string, value: string]> {
  for (const numberingSystem of [undefined, 'latn']) {
    for (const style of NUMBER_STYLES) {
      const format = new Intl.NumberFormat(locale, { ...style, numberingSystem });
      for (const number of NUMBERS) {
        if (style.currency && Number(number.toFixed(2)) !== number) continue;
        const text = format.format(number).replace(/\s?€\s?/, '');
        yield ['ratio', text, String(number)];
        yield ['price', text, Number.isInteger(number * 100) ? number.toFixed(2) : String(number)];
        yield ['count', text, String(number)];
      }
    }
    for (const [name, styles] of Object.entries({
      day: DATE_STYLES,
      clock: TIME_STYLES,
      moment: DATETIME_STYLES,
    })) {
      for (const style of styles) {
        const format = new Intl.DateTimeFormat(locale, {
          ...style,
          numberingSystem,
          timeZone: 'UTC',
        });
        // A twelve-hour clock without a day period does not say which time it means.
        const hasPeriod = format.formatToParts(0).some(({ type }) => type === 'dayPeriod');
        if (style.hourCycle && !hasPeriod) continue;
        for (const instant of INSTANTS.map((each) => new Date(each))) {
          const iso = instant.toISOString();
          const values: Record<string, string> = {
            day: iso.slice(0, 10),
            clock: iso.slice(11, 19),
          };
          yield [name, format.format(instant), values[name] ?? String(instant)];
        }
      }
    }
  }
}

describe('what Intl prints for a value', () => {
  it('is read as that value or refused, under every locale', async () => {
    const misread: string[] = [];
    let accepted = 0;
    let tried = 0;
    for (const locale of localesToTest()) {
      const cases = new Map([...printed(locale)].map((each) => [each.join('|'), each]));
      for (const [name, text, expected] of cases.values()) {
        // Kyrgyz prints year-day-month in the very spelling that a browser's date input submits.
        if (locale.startsWith('ky') && /^\d{4}-\d\d-\d\d/.test(text)) continue;
        const { value } = await read(name, text, locale);
        tried++;
        if (value === undefined) continue;
        if (String(value) === expected) accepted++;
        else misread.push(`${locale} ${name} "${text}" is ${value}, not ${expected}`);
      }
    }
    expect(misread).toEqual([]);
    expect(accepted / tried).toBeGreaterThan(0.5);
  }, 900_000);

  it('does not keep a browser from submitting its own spelling', async () => {
    for (const locale of localesToTest()) {
      const moment = await read('moment', '2020-04-03T14:05', locale);
      expect([locale, moment]).toEqual([locale, { value: new Date('2020-04-03T14:05Z') }]);
    }
  }, 900_000);
});

describe('a typed value', () => {
  const afternoon = new Date('2020-04-03T14:05Z');

  it.each([
    ['price', '25.000,50', 'de-AT', '25000.50'],
    ['ratio', '١٫٥٠٠', 'ar-MA', 1.5],
    ['ratio', '١٬٢٣٤٫٥', 'ar-EG', 1234.5],
    ['count', '၁,၂၃၄', 'my', 1234],
    ['day', '3 Sept 2020', undefined, '2020-09-03'],
    ['day', 'Friday, the 3rd of April 2020', undefined, '2020-04-03'],
    ['day', 'mar, 3 mar 2020', 'es', '2020-03-03'],
    ['day', '3/4/2020', 'th-TH', '2020-04-03'],
    ['day', '2020年4月3日', undefined, '2020-04-03'],
    ['clock', '午後0:05', 'ja', '12:05:00'],
    ['moment', 'Apr 3 2020 PM 2:05', undefined, afternoon],
    ['moment', 'April 3, 2020 at 2:05 p.m.', 'en-US', afternoon],
    ['moment', '2020. 4. 3. 오후 2:05', 'ko', afternoon],
  ])('in %s, "%s" under %s, is read', async (name, text, locale, value) => {
    expect(await read(name, text, locale)).toEqual({ value });
  });

  it.each([
    ['price', '25.000', 'de-AT', 'ambiguous_number', '“.”'],
    ['price', '10.000', 'fr-FR', 'ambiguous_number', '“.”'],
    ['price', '$1,234.50', 'en-US', 'invalid_number', '“$”'],
    ['price', '12,50 €', 'de-DE', 'invalid_number', '“€”'],
    ['count', '1_000', 'en-US', 'invalid_number', 'number'],
    ['day', '3/4/2563', 'th-TH', 'ambiguous_date', 'Gregorian'],
    ['day', '۱۳۹۹/۱/۱۵', 'fa', 'ambiguous_date', 'Gregorian'],
    ['day', '10/8/1441', 'ar-SA', 'ambiguous_date', 'Gregorian'],
    ['day', '3.4.5780', 'he', 'ambiguous_date', 'Gregorian'],
    ['day', '3 April 2020 BC', undefined, 'invalid_date', '“bc”'],
    ['day', '> 3 April 2020', undefined, 'invalid_date', 'date'],
    ['day', 'Monday, 3 April 2020', undefined, 'impossible_date', 'week'],
    ['moment', 'Apr 3 2020 ET 2:05', undefined, 'invalid_datetime', 'time'],
    ['moment', 'PM Apr 3 2020 2:05', undefined, 'invalid_datetime', 'time'],
    ['moment', '2020-04-03 -02:05', undefined, 'invalid_datetime', 'time'],
    ['clock', 'am 2:05 pm', undefined, 'invalid_time', 'time'],
  ])('in %s, "%s" under %s, is refused with %s', async (name, text, locale, code, cause) => {
    expect(await read(name, text, locale)).toEqual({
      code,
      message: expect.stringContaining(cause),
    });
  });
});
