import { BundleError } from '../../support/bundle-error.js';
import { Problem } from '../messages.js';
import { assertTimeZone } from './time-zone.js';

/** How the person filling in a form writes numbers, dates and times. */
export interface Conventions {
  readonly locale?: string;
  readonly timeZone: string;
}

/** The spelling of keys, JSON clients and comparisons. */
export const NEUTRAL: Conventions = { timeZone: 'UTC' };

export type Attributes = Readonly<Record<string, string | number | boolean | undefined>>;

export interface Control {
  readonly type: string;
  readonly attributes?: Attributes;
}

export type CodecKind =
  | 'text'
  | 'uuid'
  | 'integer'
  | 'number'
  | 'boolean'
  | 'temporal'
  | 'enum'
  | 'set'
  | 'list'
  | 'json'
  | 'binary';

/**
 * Converts between what people and programs submit and what an entity holds. Neither side is null
 * or blank.
 */
export interface Codec {
  readonly kind: CodecKind;
  /** The value, or a `Problem`. It also takes values that already have the right type. */
  parse(input: unknown, conventions: Conventions): unknown;
  /** Must cope with whatever a row holds, also values that `parse` refuses. */
  format(value: unknown, conventions: Conventions): string;
  /** The HTML control that suits `text`. */
  control(text: string, conventions: Conventions): Control;
  /** What a NOT NULL column holds when it is left empty, if there is such a value. */
  readonly empty?: () => unknown;
  /** The only texts allowed. */
  readonly members?: readonly string[];
}

export const WRONG_TYPE = new Problem('invalid_type');

/** Spaces, and characters that show as nothing, such as a zero-width space. */
const INVISIBLE = /^[\s\p{Default_Ignorable_Code_Point}\u2800]*$/u;

export function isBlank(input: unknown): boolean {
  if (typeof input === 'string') return INVISIBLE.test(input);
  return input === null || input === undefined;
}

export function conventionsOf(locale: string | undefined, timeZone = 'UTC'): Conventions {
  if (locale === undefined && timeZone === 'UTC') return NEUTRAL;
  try {
    if (locale !== undefined) Intl.getCanonicalLocales(locale);
    if (timeZone !== 'UTC') assertTimeZone(timeZone);
  } catch (cause) {
    const advice =
      'Give a BCP 47 locale such as "de-DE" and an IANA time zone such as "Europe/Berlin".';
    throw new BundleError(
      'FORM_LOCALE_INVALID',
      `Cannot use locale "${locale ?? ''}" with time zone "${timeZone}". ${advice}`,
      { cause },
    );
  }
  return { locale, timeZone };
}
