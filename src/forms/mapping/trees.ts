import type { EntityMetadata } from 'typeorm';
import type { RelationMetadata } from './metadata.js';

/**
 * The to-one side of a relation that forms a tree. `declared` overrules what the mapping suggests.
 */
export function parentRelationOf(
  relation: RelationMetadata,
  declared?: boolean,
): RelationMetadata | undefined {
  const parent = relation.isOneToMany ? relation.inverseRelation : relation;
  if (!parent?.isManyToOne) return undefined;
  if (parent.entityMetadata.tablePath !== parent.inverseEntityMetadata.tablePath) return undefined;
  // With a circle, TypeORM's own records of such a tree would be corrupt.
  if (parent.isTreeParent && keepsTree(parent.entityMetadata)) return parent;
  const isMapped = parent.isTreeParent || parent.inverseRelation?.isTreeChildren;
  return (declared ?? (isMapped || /^parent(?![a-z])/.test(parent.propertyName)))
    ? parent
    : undefined;
}

/** Whether TypeORM keeps paths, bounds or a closure table beside each row's parent. */
export function keepsTree({ treeType }: EntityMetadata): boolean {
  return treeType !== undefined && treeType !== 'adjacency-list';
}
