import type { ChoiceRequest } from '../choices/choice-source.js';
import { fromValueOptions, type Option } from '../choices/option-list.js';
import type { Conventions } from '../codecs/codec.js';
import { Problem } from '../messages.js';
import type { ValueField } from './shape.js';

/** The options given by hand for a column, spelt as its values are. */
export async function givenOptions(
  { options, codec }: ValueField,
  { em, context }: ChoiceRequest,
  conventions: Conventions,
): Promise<Option[] | undefined> {
  const given =
    typeof options.valueOptions === 'function'
      ? await options.valueOptions(context, em)
      : options.valueOptions;
  const textOf = (input: unknown): string => {
    if (codec.kind === 'set' || input === '') return String(input);
    const value = codec.parse(input, { timeZone: conventions.timeZone });
    return value instanceof Problem ? String(input) : codec.format(value, conventions);
  };
  return given && fromValueOptions(given, textOf);
}
