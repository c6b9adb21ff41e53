import type { Conventions } from '../codecs/codec.js';
import type { ValueField } from '../definition/shape.js';
import { Problem } from '../messages.js';
import type { Request } from './choice-source.js';
import { fromValueOptions, type Option } from './option-list.js';

/** The options given by hand for a column, spelt as its values are. */
export async function givenOptions(
  { options, codec }: ValueField,
  { em, context }: Request,
  conventions: Conventions,
): Promise<Option[] | undefined> {
  const given =
    typeof options.valueOptions === 'function'
      ? await options.valueOptions(context, em)
      : options.valueOptions;
  return (
    given &&
    fromValueOptions(given, (input) => {
      const value =
        codec.kind === 'set' || input === ''
          ? undefined
          : codec.parse(input, { timeZone: conventions.timeZone });
      return value === undefined || value instanceof Problem
        ? String(input)
        : codec.format(value, conventions);
    })
  );
}
