import fc from 'fast-check';
import { Money } from './sample.js';

const text = (maxLength: number) =>
  fc
    .string({ unit: 'binary', minLength: 1, maxLength })
    .map((each) => each.replace(/[\r\0]/g, '').trim())
    .filter(Boolean);
const instant = (min: string, max: string, step = 1) =>
  fc
    .date({ min: new Date(min), max: new Date(max), noInvalidDate: true })
    .map((date) => new Date(Math.floor(date.getTime() / step) * step));
const json = fc.oneof(
  text(5),
  fc.integer(),
  fc.array(fc.boolean()),
  fc.dictionary(
    fc.stringMatching(/^[a-z]{1,4}$/),
    fc.oneof(text(5), fc.integer(), fc.constant(null)),
    { noNullPrototype: true },
  ),
);

/** Values for each column of the sample entity. */
export const VALUES: Record<string, fc.Arbitrary<unknown>> = {
  short: text(5),
  long: text(60),
  count: fc.integer(),
  small: fc.integer({ min: -32768, max: 32767 }),
  big: fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n).map(String),
  price: fc.integer({ min: -99_999_999, max: 99_999_999 }).map((cents) => (cents / 100).toFixed(2)),
  ratio: fc.double({ noNaN: true, noDefaultInfinity: true }).map((each) => each + 0),
  flag: fc.boolean(),
  day: instant('1000-01-01', '9999-12-31').map((date) => date.toISOString().slice(0, 10)),
  clock: instant('2020-01-01', '2020-01-02').map((date) => date.toISOString().slice(11, 19)),
  moment: instant('1000-01-02', '9999-12-30'),
  size: fc.constantFrom('a', 'b', '1'),
  words: fc.array(fc.stringMatching(/^\w{1,4}$/), { minLength: 1 }),
  data: json,
  settings: json,
  bytes: fc.uint8Array({ minLength: 1 }).map((bytes) => Buffer.from(bytes)),
  euros: fc.integer().map((cents) => cents / 100),
  money: fc.integer().map((cents) => new Money(cents)),
  tiny: fc.nat(255),
  single: fc.integer({ min: -999_999, max: 999_999 }).map((each) => each / 1000),
  year: fc.integer({ min: 1901, max: 2155 }),
  second: instant('1000-01-02', '9999-12-30', 1000),
  fine: instant('1000-01-02', '9999-12-30'),
  stamp: instant('1970-01-02', '2038-01-18', 1000),
  colours: fc.subarray(['red', 'green', 'blue'], { minLength: 1 }),
  narrow: fc.stringMatching(/^[a-zé漢]{1,20}$/),
  place: fc.tuple(fc.nat(90), fc.nat(90)).map(([x, y]) => `POINT(${x} ${y})`),
  huge: fc.bigInt(0n, 2n ** 64n - 1n).map(String),
  exact: fc.stringMatching(/^-?[1-9]\d{0,27}\.\d{12}$/),
  lap: fc.stringMatching(/^-?[1-7]\d\d:[0-5]\d:[0-5]\d\.\d{6}$/),
  code: fc.stringMatching(/^[a-zé€]{1,3}$/),
  digest: fc.uint8Array({ minLength: 1, maxLength: 8 }).map((bytes) => Buffer.from(bytes)),
  numbers: fc.array(fc.integer(), { minLength: 1 }),
  token: fc.uuid(),
};
