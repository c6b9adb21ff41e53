import { isDeepStrictEqual } from 'node:util';
import type { ValueTransformer } from 'typeorm';
import { Problem } from '../messages.js';
import { NEUTRAL, type Codec } from './codec.js';
import { DOUBLE_DIGITS, floatCodec, integerCodec, WOULD_ROUND } from './number-codecs.js';
import { commaListCodec, jsonCodec } from './structured-codecs.js';
import { dateTimeCodec } from './temporal-codecs.js';
import { booleanCodec, textCodec } from './text-codecs.js';

const INVALID = new Problem('invalid');

/** A mapping's transformers as one. */
export function chain(transformers: ValueTransformer | ValueTransformer[]): ValueTransformer {
  const list = [transformers].flat();
  return {
    to: (value: unknown) => list.reduce((current, each) => each.to(current), value),
    from: (value: unknown) => list.reduceRight((current, each) => each.from(current), value),
  };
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
      // A program may pass what the entity holds, such as a Money object.
      if (survives(input) && (typeof input !== 'string' || storage.kind !== 'text')) return input;
      return mapValue(
        storage.parse(input, conventions),
        (stored) => guarded(() => transformer.from(stored)) ?? INVALID,
      );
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
      return stored === null || stored === undefined || stored instanceof Problem
        ? ''
        : storage.format(stored, conventions);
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
