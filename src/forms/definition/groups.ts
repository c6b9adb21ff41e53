import { suggest } from '../../support/suggest.js';
import { unknownField } from '../errors.js';
import type { FormOptions } from './form-options.js';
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
  if (typeof group === 'string' && !Object.hasOwn(groups, group))
    throw unknownField(
      `The form of ${name}`,
      `has no group "${group}".${suggest(group, Object.keys(groups))}`,
    );
  const ids = typeof group === 'string' ? groups[group]! : group;
  const known = allFields(shape).map(({ id }) => id);
  const stranger = ids.find((id) => !known.includes(id));
  if (stranger !== undefined)
    throw unknownField(
      `${name}.${stranger}`,
      `is in a validation group but not in the form.${suggest(stranger, known)}`,
    );
  return ids;
}
