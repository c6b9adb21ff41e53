import { memoize } from '../../support/memoize.js';
import { relationSlot } from '../../typeorm-internals/column-values.js';
import {
  referencedValue,
  type ColumnMetadata,
  type EmbeddedMetadata,
  type Holder,
  type RelationMetadata,
} from './metadata.js';

/** The entity or embeddable that has the property. */
export function holderOf(
  entity: Holder,
  embedded: EmbeddedMetadata | undefined,
): Holder | undefined {
  if (!embedded) return entity;
  return (holderOf(entity, embedded.parentEmbeddedMetadata)?.[embedded.propertyName] ??
    undefined) as Holder | undefined;
}

export function ensureHolder(entity: Holder, embedded: EmbeddedMetadata | undefined): Holder {
  if (!embedded) return entity;
  return (ensureHolder(entity, embedded.parentEmbeddedMetadata)[embedded.propertyName] ??=
    embedded.create()) as Holder;
}

/** TypeORM's own `setEntityValue` merges a related entity into the one held before. */
export function assign(
  entity: Holder,
  member: ColumnMetadata | RelationMetadata,
  value: unknown,
): void {
  ensureHolder(entity, member.embeddedMetadata)[member.propertyName] = value;
}

/** What is loaded, without setting off a lazy relation's query. */
export function relatedOf(entity: Holder, relation: RelationMetadata): unknown {
  return holderOf(entity, relation.embeddedMetadata)?.[relationSlot(relation)];
}

export function relatedListOf(entity: Holder, relation: RelationMetadata): Holder[] {
  const related = relatedOf(entity, relation);
  if (Array.isArray(related)) return related as Holder[];
  return typeof related === 'object' && related !== null ? [related as Holder] : [];
}

/**
 * Sets the relation, and with it any foreign key column that is mapped as a property of its own.
 */
export function assignRelated(entity: Holder, relation: RelationMetadata, related: unknown): void {
  assign(entity, relation, related);
  syncForeignKey(entity, relation);
}

export function syncForeignKey(entity: Holder, relation: RelationMetadata): void {
  if (!relation.isWithJoinColumn) return;
  const related = relatedOf(entity, relation) as Holder | null | undefined;
  for (const column of relation.joinColumns) {
    if (column.isVirtual || column.propertyName === relation.propertyName) continue;
    const value = related && referencedValue(column, related);
    // A NOT NULL part, such as a tenant, may be shared with other keys.
    if (value !== undefined && (value !== null || column.isNullable)) assign(entity, column, value);
  }
}

/** Points a child at its parent in a way that JSON.stringify does not follow into a cycle. */
export function assignParent(child: Holder, relation: RelationMetadata, parent: Holder): void {
  assignRelated(child, relation, parent);
  const holder = ensureHolder(child, relation.embeddedMetadata);
  if (Object.hasOwn(holder, relationSlot(relation)))
    Object.defineProperty(holder, relationSlot(relation), { enumerable: false });
}

const capitalised = memoize((property) =>
  property.replace(/(?:^|_+)(.)/g, (_, letter: string) => letter.toUpperCase()),
);

/** The method that `verb` and the property's name make, such as `setName`. */
export function methodFor(
  holder: object,
  verb: string,
  property: string,
): ((...values: unknown[]) => unknown) | undefined {
  const method = (holder as Holder)[verb + capitalised(property)];
  return typeof method === 'function' ? (...values) => method.apply(holder, values) : undefined;
}

export function setByValue(holder: Holder, property: string, value: unknown): void {
  const setter = methodFor(holder, 'set', property);
  if (setter) setter(value);
  else holder[property] = value;
}
