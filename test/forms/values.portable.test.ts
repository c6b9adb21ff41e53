import fc from 'fast-check';
import { EntityHydrator, type OpenOptions } from 'typeorm-bundle/forms';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { PLATFORMS } from '../support/database.js';
import { VALUES } from './support/arbitrary-values.js';
import { edit, open, post, show, useDatabase } from './support/harness.js';
import { pageOf } from './support/page.js';
import { Money, sampleOf } from './support/sample.js';

type Case = [field: string, input: unknown, outcome: unknown, options?: OpenOptions];
const GERMAN = { locale: 'de-DE', timeZone: 'Europe/Berlin' };

const ACCEPTED: Case[] = [
  ['short', '  ab ', 'ab'],
  ['short', '😀😀😀😀😀', '😀😀😀😀😀'],
  ['short', ' ', null],
  ['long', 'a\r\nb\r\n', 'a\nb'],
  ['count', ' ４２ ', 42],
  ['count', '+7', 7],
  ['count', '12.0', 12],
  ['count', '', null],
  ['count', '1.234', 1234, GERMAN],
  ['count', '1,234', 1234, { locale: 'en-US' }],
  ['big', '-9007199254740993', '-9007199254740993'],
  ['price', '.5', '0.50'],
  ['price', '1.234,5', '1234.50', GERMAN],
  ['price', '1 234,5', '1234.50', { locale: 'fr' }],
  ['ratio', '1e-3', 0.001],
  ['flag', ' TRUE', true],
  ['flag', 'Off', false],
  ['flag', 1, true],
  ['flag', '', null],
  ['day', '2020-2-29', '2020-02-29'],
  ['day', '03/04/2020', '2020-04-03', { locale: 'en-GB' }],
  ['day', '03/04/2020', '2020-03-04', { locale: 'en-US' }],
  ['day', '25/12/2020', '2020-12-25'],
  ['day', '3. März 2020', '2020-03-03', GERMAN],
  ['clock', '2:05 pm', '14:05:00'],
  ['moment', '2020-06-01T12:00', new Date('2020-06-01T10:00Z'), GERMAN],
  ['moment', '2020-06-01 12:00:01.5-04:00', new Date('2020-06-01T16:00:01.500Z'), GERMAN],
  ['day', 1_583_020_800, '2020-03-01'],
  ['moment', 1_583_020_801, new Date('2020-03-01T00:00:01Z')],
  ['size', '1', '1'],
  ['words', 'a, b', ['a', 'b']],
  ['data', '"123"', '123'],
  ['data', { a: [1, { __proto__x: null }] }, { a: [1, { __proto__x: null }] }],
  ['euros', '19.99', 19.99],
  ['euros', '', null],
  ['money', '250', new Money(250)],
  ['bytes', 'AP8=', Buffer.from([0, 255])],
];

const REFUSED: Case[] = [
  ['short', 'abcdef', 'too_long'],
  ['short', ['a', 'b'], 'invalid_type'],
  ['short', { a: 1 }, 'invalid_type'],
  ['short', '\ud800', 'invalid_characters'],
  ['count', '12.9', 'not_integer'],
  ['count', '1e3', 'invalid_number'],
  ['count', '0x10', 'invalid_number'],
  ['count', '2147483648', 'out_of_range'],
  ['small', '-32769', 'out_of_range'],
  ['big', 2 ** 53 + 2, 'would_round'],
  ['price', '1.005', 'too_many_decimals'],
  ['price', '1,234', 'ambiguous_number'],
  ['price', '1000000', 'out_of_range'],
  ['ratio', '1e999', 'out_of_range'],
  ['ratio', '0.12345678901234567890', 'would_round'],
  ['ratio', 'NaN', 'invalid_number'],
  ['flag', 'maybe', 'invalid_boolean'],
  ['day', '03/04/2020', 'ambiguous_date'],
  ['day', '2021-02-29', 'impossible_date'],
  ['day', 'soon', 'invalid_date'],
  ['clock', '12:60', 'invalid_time'],
  ['day', 19_900_203, 'ambiguous_date'],
  ['day', 1990, 'ambiguous_date'],
  ['day', 45_000, 'ambiguous_date'],
  ['moment', 20_201_231, 'ambiguous_date'],
  ['moment', '2020-02-30T10:00', 'impossible_date'],
  ['moment', '2020-03-29T02:30', 'nonexistent_time', GERMAN],
  ['moment', '2020-10-25T02:30', 'ambiguous_time', GERMAN],
  ['moment', '2020-01-01T10:00:00.1234', 'would_round'],
  ['size', 'A', 'invalid_choice'],
  ['size', '2', 'invalid_choice'],
  ['words', ['a,b', 'c'], 'comma_in_item'],
  ['data', '{a}', 'invalid_json'],
  ['data', '[9007199254740993]', 'would_round'],
  ['euros', '1.005', 'would_round'],
  ['bytes', 'no!', 'invalid_base64'],
];

const REFUSED_BY_MYSQL: Case[] = [
  ['long', '😀'.repeat(16_384), 'too_many_bytes'],
  ['narrow', '😀', 'invalid_characters'],
  ['tiny', '-1', 'out_of_range'],
  ['single', '1.2345678', 'would_round'],
  ['second', '2020-01-01T10:00:00.5', 'would_round'],
  ['stamp', '2040-01-01T00:00', 'out_of_range'],
  ['colours', ['pink'], 'invalid_choice'],
  ['place', 'here', 'does_not_fit'],
];

describe.each(PLATFORMS)('values on %s', (platform) => {
  const { Sample, SampleForm, names } = sampleOf(platform);
  const db = useDatabase(platform, [Sample]);
  /** SQLite gives decimals, and the bigints that fit, as numbers. */
  const normal = (name: string, value: unknown) => {
    if (typeof value !== 'number') return value;
    if (name === 'price') return value.toFixed(2);
    return name === 'big' ? String(value) : value;
  };
  const stored = async (id: number) =>
    Object.fromEntries(
      Object.entries((await open(SampleForm, db.em, id)).entity).map(([name, value]) => [
        name,
        normal(name, value),
      ]),
    );

  it('stores the clean result of what people type', async () => {
    for (const [name, input, outcome, options] of ACCEPTED) {
      const { entity, codes } = await post(
        SampleForm,
        db.em,
        undefined,
        { [name]: input },
        options,
      );
      expect([input, codes]).toEqual([input, {}]);
      expect([input, (await stored(entity.id))[name]]).toEqual([input, outcome]);
    }
  });

  it('names the cause of what it refuses, and stores nothing', async () => {
    for (const [name, input, code, options] of [
      ...REFUSED,
      ...(platform === 'mysql' ? REFUSED_BY_MYSQL : []),
    ]) {
      const { codes } = await post(SampleForm, db.em, undefined, { [name]: input }, options);
      expect([input, Object.values(codes)]).toEqual([input, [code]]);
    }
    expect(await db.em.count(Sample)).toBe(0);
  });

  it.each([{}, GERMAN])(
    'round-trips every kind of column through the database and a rendered form (%o)',
    async (options) => {
      const rows = fc.record(
        Object.fromEntries(names.map((name) => [name, fc.option(VALUES[name]!, { freq: 10 })])),
        { noNullPrototype: true },
      );
      const property = fc.asyncProperty(rows, async (row) => {
        // A string for a JSON column is its text.
        const asText = (name: string) => ({
          [name]: row[name] === null ? null : JSON.stringify(row[name]),
        });
        const first = await post(SampleForm, db.em, undefined, {
          ...row,
          ...asText('data'),
          ...asText('settings'),
        });
        expect(first.codes).toEqual({});
        const body = (await show(SampleForm, db.em, first.entity.id, options)).body();
        expect(await post(SampleForm, db.em, first.entity.id, body, options)).toMatchObject({
          codes: {},
          writes: [],
        });

        body.set('_form', 'new');
        const copy = await post(SampleForm, db.em, undefined, body, options);
        expect(copy.codes).toEqual({});
        expect([await stored(first.entity.id), await stored(copy.entity.id)]).toEqual([
          { ...row, id: first.entity.id },
          { ...row, id: copy.entity.id },
        ]);
      });
      await fc.assert(property, { seed: 20_240_229, numRuns: 60 });
    },
  );

  it('hydrates every kind of column as a form does', async () => {
    const hydrator = new EntityHydrator(db.em, Sample);
    for (const [name, input, outcome] of ACCEPTED.filter(([, , , options]) => !options)) {
      expect([input, normal(name, (await hydrator.hydrate({ [name]: input }))[name])]).toEqual([
        input,
        outcome,
      ]);
    }
    for (const [name, input, code] of REFUSED.filter(([, , , options]) => !options)) {
      await expect(hydrator.hydrate({ [name]: input })).rejects.toMatchObject({
        messages: { [name]: [{ code }] },
      });
    }
  });

  it.each(['America/Los_Angeles', 'Pacific/Kiritimati'])(
    'keeps dates and times in a process that runs in %s',
    async (zone) => {
      vi.stubEnv('TZ', zone);
      onTestFinished(() => void vi.unstubAllEnvs());
      expect(new Date('2024-03-01T00:00Z').getTimezoneOffset()).not.toBe(0);
      const typed = { day: '2024-03-01', moment: '2024-03-10T02:30', clock: '02:30:00' };
      const { entity } = await post(SampleForm, db.em, undefined, typed);
      expect(Object.fromEntries((await show(SampleForm, db.em, entity.id)).body())).toMatchObject(
        typed,
      );
      expect((await stored(entity.id)).moment).toEqual(new Date('2024-03-10T02:30Z'));
      expect(await edit(SampleForm, db.em, entity.id)).toMatchObject({ codes: {}, writes: [] });
    },
  );

  it('writes nothing back for values that could not be typed', async () => {
    const odd: [string, unknown][] = [
      ['short', ' a '],
      ['short', ''],
      ['short', 'a\nb'],
      ['short', '\r'],
      ['long', '\n\na\r\nb\r'],
      ['long', '</textarea>&amp;'],
      ['words', ' a,,b '],
      ['data', '[9007199254740993, 1.0]'],
      ['data', 'null'],
      ['moment', platform === 'postgres' ? '2020-10-25 00:30:00Z' : '2020-10-25 00:30:00'],
    ];
    if (platform !== 'postgres') odd.push(['short', 'a\0b'], ['flag', 5]);
    if (platform === 'mysql')
      odd.push(
        ['clock', '-100:00:00'],
        ['fine', '2020-01-01 10:00:00.123456'],
        ['single', 1 / 3],
        ['colours', ''],
        ['year', 0],
      );
    if (platform === 'sqlite')
      odd.push(
        ['short', 'far too long'],
        ['price', 1.005],
        ['count', 'many'],
        ['day', '2021-02-30'],
        ['moment', 'never'],
        ['ratio', 'x'],
      );
    for (const [name, raw] of odd) {
      await db.em.createQueryBuilder().delete().from(Sample).execute();
      const column = db.em.dataSource.driver.escape(name);
      const parameter = platform === 'postgres' ? '$1' : '?';
      await db.em.query(`INSERT INTO sample (id, ${column}) VALUES (1, ${parameter})`, [raw]);
      expect([name, raw, await edit(SampleForm, db.em, 1, {}, GERMAN)]).toMatchObject([
        name,
        raw,
        { codes: {}, writes: [] },
      ]);
      expect((await edit(SampleForm, db.em, 1, { small: 1 })).writes).toEqual([
        expect.stringMatching(/SET .small. = 1 WHERE/),
      ]);
    }
  });

  it('keeps what was typed after an error, even if a native control would blank it', async () => {
    const typed = { count: 'twelve', day: '31.02.2020', price: '1,5', long: '\nx', data: '{' };
    const body = pageOf(
      await (await edit(SampleForm, db.em, undefined, typed)).form.render(),
    ).body();
    expect(Object.keys(typed).map((name) => body.get(name))).toEqual([
      'twelve',
      '31.02.2020',
      '1,5',
      '\r\nx',
      '{',
    ]);
  });
});
