import type { Attributes } from '../codecs/codec.js';
import type { ValueOption } from '../definition/elements.js';

export interface Option {
  readonly value: string;
  readonly label: string;
  readonly group?: string;
  readonly attributes?: Attributes;
}

const positions = new WeakMap<readonly Option[], Map<string, number>>();

/** Where each value stands in the list. Worked out once, so that a cached list costs little to use again. */
export function positionsIn(options: readonly Option[]): ReadonlyMap<string, number> {
  let known = positions.get(options);
  if (!known) {
    known = new Map();
    for (let index = 0; index < options.length; index++) known.set(options[index]!.value, index);
    positions.set(options, known);
  }
  return known;
}

/** Drops repeats, which joins cause, and brings each group together where it first appears. */
export function tidy(options: Option[], grouped: boolean): Option[] {
  const list =
    positionsIn(options).size === options.length
      ? options
      : [...new Map(options.map((option) => [option.value, option])).values()];
  if (!grouped) return list;
  const groups = new Map<unknown, Option[]>();
  for (const option of list) {
    const group = option.group ?? option;
    (groups.get(group) ?? groups.set(group, []).get(group)!).push(option);
  }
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
