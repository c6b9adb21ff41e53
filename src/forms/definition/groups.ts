import { suggest } from '../../support/suggest.js';
import { unknownField } from '../errors.js';
import type { FormOptions } from '../options/form-options.js';
import type { Field, Shape } from './shape.js';

/** Every field, nested ones too. */
export function allFields(shape: Shape): Field[] {
  return [
    ...shape.embeddeds,
    ...shape.leaves.flatMap((field) =>
      field.kind === 'nested' ? [field, ...allFields(field.shape)] : [field],
    ),
  ];
}

export function resolveGroup(
  shape: Shape,
  groups: FormOptions['groups'] = {},
  group: string | readonly string[],
): readonly string[] {
  const { name } = shape.table.metadata;
  const ids = typeof group === 'string' ? new Map(Object.entries(groups)).get(group) : group;
  if (!ids) {
    const hint = suggest(String(group), Object.keys(groups));
    throw unknownField(`The form of ${name}`, `has no group "${String(group)}".${hint}`);
  }
  const known = allFields(shape).map(({ id }) => id);
  const stranger = ids.find((id) => !known.includes(id));
  if (stranger !== undefined)
    throw unknownField(
      `${name}.${stranger}`,
      `is in a validation group but not in the form.${suggest(stranger, known)}`,
    );
  return ids;
}
