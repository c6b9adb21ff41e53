import type { Holder, RelationMetadata } from '../mapping/metadata.js';
import { tableOf } from '../mapping/table.js';
import { keepsTree, parentRelationOf } from '../mapping/trees.js';
import { wouldCircle } from '../storage/ancestors.js';
import type { Plan } from './plan.js';

/**
 * Whether giving `entity` these new relatives would put a tree in a circle. Only trees with paths,
 * bounds or a closure table count, since `em.save` would corrupt those.
 */
export async function makesCircle(
  { em }: Plan,
  relation: RelationMetadata,
  entity: Holder,
  relatives: readonly Holder[],
): Promise<boolean> {
  const tree = parentRelationOf(relation);
  if (!tree?.isTreeParent || !keepsTree(tree.entityMetadata)) return false;
  const { key } = tableOf(tree.entityMetadata);
  if (!key.of(entity)) return false;
  for (const relative of relatives.filter((each) => key.of(each))) {
    const move = relation.isOneToMany
      ? { node: relative, parent: entity }
      : { node: entity, parent: relative };
    if (await wouldCircle(em, tree, move, false)) return true;
  }
  return false;
}
