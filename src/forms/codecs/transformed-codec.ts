import { isDeepStrictEqual } from 'node:util';
import type { ValueTransformer } from 'typeorm';
import { Problem } from '../messages.js';
import { NEUTRAL, type Codec } from './codec.js';
import { pad } from './date-spelling.js';
import { DOUBLE_DIGITS, floatCodec, integerCodec, WOULD_ROUND } from './number-codecs.js';
import { sameValue } from './read-value.js';
import { commaListCodec, jsonCodec } from './structured-codecs.js';
import { dateTimeCodec, isValidDate } from './temporal-codecs.js';
import { booleanCodec, textCodec } from './text-codecs.js';

const INVALID = new Problem('invalid');

/** A mapping's transformers as one. */
export function chain(
  transformers: ValueTransformer | ValueTransformer[],
  columnType: string,
): ValueTransformer {
  const list = [transformers].flat();
  return {
    to(value: unknown) {
      const stored: unknown = list.reduce((current, each) => each.to(current), value);
      return columnType === 'date' && isValidDate(stored) ? dayOf(stored) : stored;
    },
    from: (value: unknown) => list.reduceRight((current, each) => each.from(current), value),
  };
}

/** A transformer makes a day into midnight, either in UTC or in the zone of the process. */
function dayOf(date: Date): string {
  const utc = date.toISOString();
  if (utc.endsWith('T00:00:00.000Z')) return utc.slice(0, 10);
  return `${pad(date.getFullYear(), 4)}-${pad(date.getMonth() + 1)}-${pad(date.getDate())}`;
}

/** Whether some date or time comes back from the transformer as it went in. */
export function reversesDates(storage: Codec, transformer: ValueTransformer): boolean {
  if (storage.kind !== 'temporal') return true;
  const samples = ['2020-02-03', '04:00', new Date(2020, 1, 3)];
  return samples.some((sample) => {
    const stored = storage.parse(sample, NEUTRAL);
    return (
      !(stored instanceof Problem) && !(toEntity(storage, transformer, stored) instanceof Problem)
    );
  });
}

/** What the entity holds for a stored value, provided that saving it would store that value. */
function toEntity(storage: Codec, transformer: ValueTransformer, stored: unknown): unknown {
  const value = guarded(() => transformer.from(stored)) ?? INVALID;
  // Text and bytes may be hashed, encrypted or cleaned up on purpose.
  if (value instanceof Problem || !['temporal', 'integer', 'number'].includes(storage.kind))
    return value;
  const again = guarded(() => storage.parse(withoutFloatNoise(transformer.to(value)), NEUTRAL));
  if (again instanceof Problem) return again;
  return sameValue(storage, again, stored) ? value : WOULD_ROUND;
}

/**
 * People edit what the entity holds: 12.50, where a transformer stores 1250. A mapping does not say
 * what type that is, so it is found by seeing which sample survives the transformer. Where none
 * does, they edit the stored value.
 */
export function transformedCodec(storage: Codec, transformer: ValueTransformer): Codec {
  const store = (value: unknown) =>
    guarded(() => storage.parse(withoutFloatNoise(transformer.to(value)), NEUTRAL));
  const survives = (value: unknown) => {
    const stored = store(value);
    return (
      !(stored instanceof Problem) &&
      isDeepStrictEqual(withoutFloatNoise(guarded(() => transformer.from(stored))), value)
    );
  };

  const outer = candidatesFor(storage).find(([, ...samples]) => samples.every(survives))?.[0];
  if (!outer) return editedAsStored(storage, transformer, survives);
  return {
    ...outer,
    control:
      outer.kind === storage.kind && storage.kind === 'text' ? storage.control : outer.control,
    parse(input, conventions) {
      const value = outer.parse(input, conventions);
      if (value instanceof Problem) return value;
      const stored = store(value);
      if (stored instanceof Problem)
        return stored.code === 'not_integer' && !Number.isInteger(value) ? WOULD_ROUND : stored;
      const mustBeExact = outer.kind === 'number' || outer.kind === 'temporal';
      return mustBeExact && !survives(withoutFloatNoise(value)) ? WOULD_ROUND : value;
    },
  };
}

function candidatesFor(storage: Codec): [Codec, ...samples: unknown[]][] {
  if (!['text', 'integer', 'number', 'binary', 'enum'].includes(storage.kind)) return [];
  if (storage.kind === 'enum') return [[booleanCodec, true, false]];
  const big = integerCodec({ min: -(2n ** 127n), max: 2n ** 127n, asString: true });
  const bigints: Codec = {
    ...big,
    parse: (input, conventions) =>
      mapValue(big.parse(input, conventions), (text) => BigInt(text as string)),
  };
  const texts: [Codec, unknown][] = ['a', 'A', '00000000-0000-4000-8000-00000000000a'].map(
    (sample) => [textCodec(), sample],
  );
  return [
    [jsonCodec(), { a: [1] }],
    [commaListCodec(textCodec()), ['a', 'b']],
    [dateTimeCodec({ precision: 3 }), new Date('2020-02-03T04:05:06Z')],
    [booleanCodec, true, false],
    [bigints, 2n],
    [floatCodec(), 2],
    [floatCodec(), 0.5],
    ...texts,
  ];
}

function editedAsStored(
  storage: Codec,
  transformer: ValueTransformer,
  survives: (value: unknown) => boolean,
): Codec {
  const { empty } = storage;
  return {
    ...storage,
    empty: empty && (() => transformer.from(empty())),
    parse(input, conventions) {
      // Text is read as it is shown, which is as it is stored. A program may also pass what the
      // entity holds, such as a Money object.
      if (typeof input !== 'string' && survives(input)) return input;
      const stored = storage.parse(input, conventions);
      if (!(stored instanceof Problem)) return toEntity(storage, transformer, stored);
      const isEntityValue =
        storage.kind !== 'text' && storage.kind !== 'temporal' && survives(input);
      return isEntityValue ? input : stored;
    },
    format(value, conventions) {
      // Text that comes back as text is shown as it is: `to` may be a hash, which gives something
      // new each time.
      if (
        typeof value === 'string' &&
        storage.kind === 'text' &&
        guarded(() => transformer.from(value)) === value
      )
        return value;
      const stored = guarded(() => transformer.to(value));
      if (stored === null || stored === undefined || stored instanceof Problem) return '';
      // A transformer may give a date as text, which is in UTC and not in the form's zone.
      const parsed = storage.kind === 'temporal' ? storage.parse(stored, NEUTRAL) : stored;
      return storage.format(parsed instanceof Problem ? stored : parsed, conventions);
    },
  };
}

function mapValue(parsed: unknown, convert: (value: unknown) => unknown): unknown {
  return parsed instanceof Problem ? parsed : convert(parsed);
}

/** A transformer that throws is refusing the value. */
function guarded(run: () => unknown): unknown {
  try {
    return run();
  } catch {
    return INVALID;
  }
}

/** 19.99 * 100 is 1998.9999999999998. */
export function withoutFloatNoise(value: unknown): unknown {
  return typeof value === 'number' && !Number.isInteger(value)
    ? Number(value.toPrecision(DOUBLE_DIGITS))
    : value;
}
