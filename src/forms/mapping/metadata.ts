import type { EntityManager, EntityMetadata, EntityTarget } from 'typeorm';
import { assertManager } from '../../orm/manager/assert-manager.js';
import { BundleError } from '../../support/bundle-error.js';
import type { Class } from '../../support/value-kind.js';
import { definitionError } from '../errors.js';

export type ColumnMetadata = EntityMetadata['columns'][number];
export type RelationMetadata = EntityMetadata['relations'][number];
export type EmbeddedMetadata = EntityMetadata['embeddeds'][number];

/** An entity, or an embeddable within one. */
export type Holder = Record<string, unknown>;

/** What a property of an entity or embeddable is mapped as. */
export type Member =
  | { readonly kind: 'column'; readonly metadata: ColumnMetadata }
  | { readonly kind: 'relation'; readonly metadata: RelationMetadata }
  | { readonly kind: 'embedded'; readonly metadata: EmbeddedMetadata };

export function metadataOf(em: EntityManager, target: EntityTarget<unknown>): EntityMetadata {
  assertManager('A form or hydrator', em);
  if (em.dataSource.hasMetadata(target)) return em.dataSource.getMetadata(target);
  throw new BundleError(
    'FORM_ENTITY_UNKNOWN',
    `This entity manager does not map ${nameOfTarget(target)}. ` +
      "Add it to the driver's paths or entities, or use the manager that has it.",
  );
}

export function nameOfTarget(target: EntityTarget<unknown>): string {
  const { name, options } = Object(target) as { name?: string; options?: { name?: string } };
  return options?.name ?? name ?? String(target);
}

/** An instance of another entity would lend its key to an unrelated row. */
export function assertNotOtherEntity(
  method: string,
  { dataSource, name, tablePath, target }: EntityMetadata,
  entity: object,
): void {
  const type = entity.constructor as Class | undefined;
  if (!type || type === Object || (typeof target === 'function' && entity instanceof target))
    return;
  if (!dataSource.hasMetadata(type) || dataSource.getMetadata(type).tablePath === tablePath) return;
  throw new BundleError(
    'ARGUMENT_INVALID',
    `${method}() needs an instance of ${name}, not of ${type.name}.`,
  );
}

/** The mapped properties directly on the entity, or on one of its embeddables. */
export function membersOf(
  metadata: EntityMetadata,
  within?: EmbeddedMetadata,
): Map<string, Member> {
  const members = new Map<string, Member>();
  const isHere = (member: ColumnMetadata | RelationMetadata) =>
    member.embeddedMetadata?.propertyPath === within?.propertyPath;
  for (const column of metadata.columns) {
    if (isHere(column) && !column.isVirtual)
      members.set(column.propertyName, { kind: 'column', metadata: column });
  }
  for (const relation of metadata.relations.filter(isHere))
    members.set(relation.propertyName, { kind: 'relation', metadata: relation });
  for (const embedded of (within ?? metadata).embeddeds)
    members.set(embedded.propertyName, { kind: 'embedded', metadata: embedded });
  return members;
}

/** The relation that `column` is the whole foreign key of, as `authorId` is of `author`. */
export function relationBehind(column: ColumnMetadata): RelationMetadata | undefined {
  const relation = column.relationMetadata;
  return relation?.isWithJoinColumn && relation.joinColumns.length === 1 ? relation : undefined;
}

/** The same relation, as the other entity maps it. */
export function inverseOf(relation: RelationMetadata): RelationMetadata {
  if (relation.inverseRelation) return relation.inverseRelation;
  throw withoutOwner(relation);
}

export function assertOwned(relation: RelationMetadata): void {
  const owner = relation.isOwning ? relation : relation.inverseRelation;
  if (!owner?.isOwning || owner.joinColumns.length === 0) throw withoutOwner(relation);
}

export function withoutOwner(relation: RelationMetadata): BundleError {
  const decorator = relation.isManyToMany ? '@JoinTable()' : '@JoinColumn()';
  const remedy = relation.isOneToMany
    ? 'Name the many-to-one relation that leads back'
    : `Put ${decorator} on one side, and name that side on the other`;
  return definitionError(
    `${relation.entityMetadata.name}.${relation.propertyPath}`,
    `the relation has no owning side, so nothing stores it. ${remedy}.`,
  );
}

/** The column that a part of a foreign key points at. */
export function referencedBy(column: ColumnMetadata): ColumnMetadata {
  if (column.referencedColumn) return column.referencedColumn;
  const subject = `${column.entityMetadata.name}.${column.propertyPath}`;
  throw definitionError(subject, 'this join column refers to no column.');
}

/** What `related` holds in the column that a part of a foreign key points at. */
export function referencedValue(column: ColumnMetadata, related: object): unknown {
  return referencedBy(column).getEntityValue(related);
}

export function isToMany(relation: RelationMetadata): boolean {
  return relation.isManyToMany || relation.isOneToMany;
}

/** Whether the foreign key is in the other entity's table. */
export function isInverse(relation: RelationMetadata): boolean {
  return relation.isOneToMany || relation.isOneToOneNotOwner;
}

export function mayBeEmpty(relation: RelationMetadata): boolean {
  return !relation.isWithJoinColumn || relation.joinColumns.some((column) => column.isNullable);
}

/** Whether the database or TypeORM fills the column, so that input never does. */
export function isManaged(column: ColumnMetadata): boolean {
  const {
    isGenerated,
    isVersion,
    isCreateDate,
    isUpdateDate,
    isDeleteDate,
    isDiscriminator,
    isVirtualProperty,
  } = column;
  return (
    isGenerated ||
    isVersion ||
    isCreateDate ||
    isUpdateDate ||
    isDeleteDate ||
    isDiscriminator ||
    isVirtualProperty ||
    column.asExpression !== undefined
  );
}

/** With single-table inheritance, the metadata of the subclass that `entity` is an instance of. */
export function concreteMetadata(metadata: EntityMetadata, entity: object): EntityMetadata {
  return (
    metadata.childEntityMetadatas.find((child) => child.target === entity.constructor) ?? metadata
  );
}
