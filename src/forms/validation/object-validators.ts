import type { EntityTarget, FindOptionsWhere } from 'typeorm';
import { suggest } from '../../support/suggest.js';
import { scopeOf } from '../choices/where.js';
import { isBlank, NEUTRAL } from '../codecs/codec.js';
import { definitionError, unknownField } from '../errors.js';
import type { Column } from '../mapping/column.js';
import { metadataOf, type Holder } from '../mapping/metadata.js';
import { tableOf, type Table } from '../mapping/table.js';
import { Problem, quoted } from '../messages.js';
import type { FromContext, Issue, ValidationContext } from '../options/validator.js';
import { lookUp, type Probe } from '../storage/lookup.js';
import { referenceTo } from '../storage/marks.js';

export interface ObjectValidatorOptions<T = Record<string, unknown>> {
  /** The entity to look in; by default the one being edited. */
  target?: EntityTarget<T>;
  /** Its properties to match; by default the one with the field's name. */
  fields?: (keyof T & string) | readonly (keyof T & string)[];
  /** Only rows that also match this count. */
  where?: FindOptionsWhere<T> | FromContext<FindOptionsWhere<T>>;
  message?: string;
}

/** Goes on a field, or on a form, where it takes the values of `fields`. */
export type ObjectValidator = (
  value: unknown,
  context: ValidationContext<unknown>,
) => Promise<Issue | undefined>;

/** A row must match. Soft-deleted rows do not. */
export function objectExists<T = Record<string, unknown>>(
  options: ObjectValidatorOptions<T> = {},
): ObjectValidator {
  return objectValidator('no_object_found', options as ObjectValidatorOptions);
}

/** No row may match, not even a soft-deleted one. */
export function noObjectExists<T = Record<string, unknown>>(
  options: ObjectValidatorOptions<T> = {},
): ObjectValidator {
  return objectValidator('object_found', options as ObjectValidatorOptions);
}

/** No row may match but the one being edited. */
export function uniqueObject<T = Record<string, unknown>>(
  options: ObjectValidatorOptions<T> = {},
): ObjectValidator {
  return objectValidator('object_not_unique', options as ObjectValidatorOptions);
}

function objectValidator(
  code: string,
  { target, fields, where, message }: ObjectValidatorOptions,
): ObjectValidator {
  return async (value, context) => {
    const { em, field, entity, isStored } = context;
    const table = tableOf(metadataOf(em, target ?? context.target));
    const names = [fields ?? (field || [])].flat();
    if (names.length === 0)
      throw definitionError(table.metadata.name, 'a validator of the whole form needs `fields`.');

    const isEdited = table.name === tableOf(metadataOf(em, context.target)).name;
    const inputs = names.map((name) =>
      name === field || (field && names.length === 1)
        ? value
        : siblingValue(context, name, isEdited),
    );
    if (inputs.some(isBlank)) return undefined;
    const pairs = names.flatMap((name, index) => criteria(table, name, inputs[index]));
    const self =
      code === 'object_not_unique' && isEdited && isStored
        ? table.key.of(entity as Holder)
        : undefined;
    const withDeleted = code !== 'no_object_found';
    const scope = scopeOf(em, table, where, context.context, withDeleted);
    const probe: Probe = {
      table,
      columns: pairs.map(([column]) => column),
      stored: pairs.map(([, stored]) => stored),
      except: self ? [self] : [],
      scope,
    };
    if (!probe.stored.some((stored) => stored instanceof Problem)) await lookUp(em, [], [probe]);

    if ((probe.taken ?? false) !== withDeleted) return undefined;
    return {
      code,
      message,
      params: { value: inputs.map(quoted).join(', ') },
      field: field ? undefined : names[0],
    };
  };
}

function siblingValue(
  { values, entity }: ValidationContext<unknown>,
  name: string,
  isEdited: boolean,
): unknown {
  const read = (from: unknown) =>
    name.split('.').reduce((outer, part) => (outer as Holder | undefined)?.[part], from);
  const value = read(values) === undefined && isEdited ? read(entity) : read(values);
  if (value !== undefined || name in values) return value;
  throw definitionError(
    name,
    'a validator matches on it, but it is neither a field of the form nor set on the entity.',
  );
}

/**
 * A value that the column cannot hold matches nothing, where MySQL would take 0 to match any name.
 */
function criteria(table: Table, name: string, input: unknown): [Column, unknown][] {
  const relation = table.metadata.findRelationWithPropertyPath(name);
  if (relation?.isWithJoinColumn && typeof input === 'object') {
    const reference = referenceTo(input, relation.joinColumns);
    const columns = table.columnsOf(relation.joinColumns);
    return columns.map((column, index) => [column, reference[index] ?? new Problem('invalid')]);
  }
  const metadata =
    relation?.isWithJoinColumn && relation.joinColumns.length === 1
      ? relation.joinColumns[0]
      : table.metadata.findColumnWithPropertyPathStrict(name);
  if (!metadata) {
    const known = table.metadata.columns.map((each) => each.propertyPath);
    throw unknownField(`${table.metadata.name}.${name}`, `is not a column.${suggest(name, known)}`);
  }
  const column = table.column(metadata);
  const value = column.codec.parse(input, NEUTRAL);
  return [[column, value instanceof Problem ? value : column.toStorage(value)]];
}
