import type { Option } from '../choices/option-list.js';
import type { ValueField } from '../definition/shape.js';
import { givenOptions } from '../definition/value-options.js';
import { Problem } from '../messages.js';
import { wordsFor, type Attempt } from './attempt.js';

/** The options of a field that is no relation: those given by hand, an enum's, or yes and no. */
export async function optionsOfValue(attempt: Attempt, field: ValueField): Promise<Option[]> {
  const given = await givenOptions(field, attempt, attempt.conventions);
  if (given) return given;
  if (field.codec.kind !== 'boolean')
    return (field.codec.members ?? []).map((value) => ({ value, label: value }));
  return [
    { value: '1', label: wordsFor(attempt, field, new Problem('text_yes')) },
    { value: '0', label: wordsFor(attempt, field, new Problem('text_no')) },
  ];
}
