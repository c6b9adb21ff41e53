import { isBlank } from '../codecs/codec.js';
import type { RowKey } from '../mapping/key.js';
import { isManaged, type Holder, type RelationMetadata } from '../mapping/metadata.js';
import { tableOf } from '../mapping/table.js';
import { invalidChoice, type Problem } from '../messages.js';
import { isData, type Data } from '../validation/body.js';
import { mayWrite } from './options.js';
import type { Plan } from './plan.js';

/** One item of a relation's input. */
export interface Reference {
  readonly name: string;
  /** An entity that the caller passed. */
  readonly instance?: Holder;
  readonly key?: RowKey;
  /** Set where there is more than the key. */
  readonly data?: Data;
  readonly problem?: Problem;
}

/** `path` leads to the relation from the hydrator's own entity. */
export function readReference(
  plan: Plan,
  relation: RelationMetadata,
  path: string,
  parent: Holder,
  held: ReadonlySet<unknown>,
  name: string,
  input: unknown,
): Reference {
  const { metadata, key: codec } = tableOf(relation.inverseEntityMetadata);
  if (
    held.has(input) ||
    (typeof metadata.target === 'function' && input instanceof metadata.target)
  )
    return { name, instance: input as Holder };
  if (!isData(input) || input instanceof Date || input instanceof Uint8Array) {
    const key = codec.parse(input);
    return key ? { name, key } : { name, problem: invalidChoice(input) };
  }

  const values = Object.fromEntries(
    [...plan.byProperty(metadata, input)].map(([property, { value }]) => [property, value]),
  );
  const parts = codec.partsWithin(values, relation, parent);
  const isFixed = (property: string) =>
    metadata.columns.some(
      (column) =>
        column.propertyName === property &&
        !column.embeddedMetadata &&
        (column.isPrimary || isManaged(column)),
    );
  const hasMore = Object.keys(values).some(
    (property) => !isFixed(property) && mayWrite(plan.options, `${path}.${property}`),
  );
  // Without a key and without data, it could only become a blank entity.
  if (parts.some(isBlank))
    return hasMore ? { name, data: input } : { name, problem: invalidChoice(input) };
  const key = codec.fromParts(parts);
  return key
    ? { name, key, data: hasMore ? input : undefined }
    : { name, problem: invalidChoice(parts.join(', ')) };
}
