import { describe, expect, expectTypeOf, it } from 'vitest';
import { ERROR_AREAS } from '../../src/support/error-codes/index.js';
import { errorPage } from './page.js';
import { parse, readSources, thrownCodes } from './thrown-codes.js';
import type { BundleError, ErrorCode } from 'typeorm-bundle';

describe('the error catalogue', () => {
  const listed = ERROR_AREAS.flatMap(({ codes }) => Object.keys(codes));
  const thrown = thrownCodes(readSources());

  it('lists every code that is thrown', () => {
    expect(thrown.filter((code) => !listed.includes(code))).toEqual([]);
  });

  it('lists no code that is never thrown', () => {
    expect(listed.filter((code) => !thrown.includes(code))).toEqual([]);
  });

  it('lists each code once', () => {
    expect(listed).toEqual([...new Set(listed)]);
  });

  it('is what docs/errors.md shows (npm run errors:update)', async () => {
    await expect(errorPage(ERROR_AREAS)).toMatchFileSnapshot('../../docs/errors.md');
  });

  // The type check of the tests enforces this one.
  it('gives a closed type, and leaves BundleError open to the codes of subclasses', () => {
    expectTypeOf<'ACCESS_DENIED'>().toExtend<ErrorCode>();
    expectTypeOf<'OUT_OF_STOCK'>().not.toExtend<ErrorCode>();
    expectTypeOf<string>().toExtend<BundleError['code']>();
    expectTypeOf<string>().toExtend<ConstructorParameters<typeof BundleError>[0]>();
  });
});

describe('the search for thrown codes', () => {
  const codesIn = (text: string): string[] => thrownCodes([parse('sample.ts', text)]);

  it('follows constants, conditions, helpers, subclasses and tables', () => {
    const text = `
      const FIRST = 'A_A';
      const fail = (kind: string) => new BundleError(kind, '');
      fail(Math.random() ? FIRST : 'B_B');
      class Special extends BundleError { constructor(text, code) { super(code, text); } }
      new Special('NOT_A_CODE', 'C_C');
      for (const { code } of [{ code: 'D_D' }]) fail(code);`;
    expect(codesIn(text)).toEqual(['A_A', 'B_B', 'C_C', 'D_D']);
  });

  it('refuses a code that it cannot follow', () => {
    expect(() => codesIn(`new BundleError(pick(), '')`)).toThrow('cannot tell which codes');
  });
});
