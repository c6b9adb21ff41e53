import { getOrCreate } from '../../support/get-or-create.js';
import { groupBy } from '../../support/group-by.js';
import type { Attributes } from '../codecs/codec.js';
import type { ValueOption } from '../options/elements.js';

export interface Option {
  readonly value: string;
  readonly label: string;
  readonly group?: string;
  readonly attributes?: Attributes;
}

const positions = new WeakMap<readonly Option[], Map<string, number>>();

/**
 * Where each value stands in the list. Worked out once, so that a cached list costs little to use
 * again.
 */
export function positionsIn(options: readonly Option[]): ReadonlyMap<string, number> {
  return getOrCreate(positions, options, () => {
    const known = new Map<string, number>();
    options.forEach(({ value }, index) => known.set(value, index));
    return known;
  });
}

/** Drops repeats, which joins cause, and brings each group together where it first appears. */
export function tidy(options: Option[], grouped: boolean): Option[] {
  const list =
    positionsIn(options).size === options.length
      ? options
      : [...new Map(options.map((option) => [option.value, option])).values()];
  if (!grouped) return list;
  const groups = groupBy(list, (option) => option.group ?? option);
  return [...groups.values()].flat();
}

export function fromValueOptions(
  given: readonly ValueOption[],
  spell: (value: unknown) => string,
  group?: string,
): Option[] {
  return given.flatMap((each) => {
    if ('options' in each) return fromValueOptions(each.options, spell, each.label);
    return [
      {
        value: spell(each.value),
        label: String(each.label),
        ...(group !== undefined && { group }),
        ...(each.attributes && { attributes: each.attributes }),
      },
    ];
  });
}
