import type { EntityManager } from 'typeorm';
import { inverseOf, isInverse, type Holder, type RelationMetadata } from '../mapping/metadata.js';
import {
  assign,
  assignParent,
  relatedListOf,
  relatedOf,
  syncForeignKey,
} from '../mapping/properties.js';
import { tableOf, type Table } from '../mapping/table.js';
import type { Draft } from '../validation/draft.js';

// What TypeORM's own `save` is left to do: a tree's bookkeeping, and cascades to entities that the
// form does not describe.

export async function insertIntoTree(
  em: EntityManager,
  table: Table,
  entity: Holder,
): Promise<void> {
  const copy = table.create();
  for (const column of table.columns)
    if (column.isOwn) assign(copy, column.metadata, column.get(entity));
  for (const relation of table.metadata.relationsWithJoinColumns)
    assign(copy, relation, keyOnly(relation.inverseEntityMetadata, relatedOf(entity, relation)));
  await em.save(table.metadata.target, copy, { listeners: false });
  for (const column of table.columns)
    if (column.isOwn) assign(entity, column.metadata, column.get(copy));
}

export async function moveInTree(
  em: EntityManager,
  relation: RelationMetadata,
  entity: Holder,
  parent: unknown,
): Promise<void> {
  const metadata = relation.entityMetadata;
  const node = {
    ...metadata.getEntityIdMap(entity),
    [relation.propertyName]: keyOnly(metadata, parent),
  };
  await em.save(metadata.target, node, { listeners: false });
}

export async function removeFromTree(
  em: EntityManager,
  { metadata }: Table,
  entity: Holder,
): Promise<void> {
  await em.remove(metadata.target, { ...metadata.getEntityIdMap(entity) }, { listeners: false });
}

/**
 * Inserts the new entities that a new row was given outside the form, where the mapping cascades.
 */
export async function cascadeInserts(
  em: EntityManager,
  { shape, entity }: Draft,
  side: 'parents' | 'children',
): Promise<void> {
  for (const relation of shape.table.metadata.relations) {
    const isNested = shape.relations.some(
      (field) => field.kind === 'nested' && field.relation === relation,
    );
    if (!relation.isCascadeInsert || isNested || relation.isWithJoinColumn !== (side === 'parents'))
      continue;
    const { key, metadata } = tableOf(relation.inverseEntityMetadata);
    const isListed = shape.relations.some((field) => field.relation === relation);
    const pending = relatedListOf(entity, relation).filter(
      (related) => !key.of(related) || (isInverse(relation) && !isListed),
    );
    if (pending.length === 0) continue;
    if (isInverse(relation)) {
      const parent = keyOnly(shape.table.metadata, entity) as Holder;
      for (const child of pending) assignParent(child, inverseOf(relation), parent);
    }
    await em.save(metadata.target, pending);
    syncForeignKey(entity, relation);
  }
}

/** Without the rest, which a cascade would write back. */
function keyOnly(metadata: Table['metadata'], related: unknown): unknown {
  return typeof related === 'object' && related !== null
    ? metadata.getEntityIdMap(related)
    : related;
}
