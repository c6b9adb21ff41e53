import type { EntityManager } from 'typeorm';
import { broadcast } from '../../typeorm-internals/broadcaster.js';
import { createLoadedEntity } from '../../typeorm-internals/column-values.js';
import { concreteMetadata, isToMany, type Holder } from '../mapping/metadata.js';
import { assign } from '../mapping/properties.js';
import type { StoredRow } from '../state/stored-row.js';
import type { Draft } from '../validation/draft.js';
import { columnChanges, linkChanges } from './differences.js';

export type Operation = 'Insert' | 'Update' | 'Remove' | 'SoftRemove';

/** Whether anyone listens to the writing of the row. */
export function isHeard(em: EntityManager, { entity, shape }: Draft): boolean {
  const { listeners } = concreteMetadata(shape.table.metadata, entity);
  return listeners.length + em.dataSource.subscribers.length > 0;
}

/**
 * Calls the entity's listeners and the subscribers with what `em.save` and `em.remove` give them.
 */
export async function announce(
  em: EntityManager,
  moment: 'Before' | 'After',
  operation: Operation,
  draft: Draft,
): Promise<void> {
  const { entity, stored, shape } = draft;
  const metadata = concreteMetadata(shape.table.metadata, entity);
  const runner = em.queryRunner;
  if (!runner) return;

  const tell = (...details: unknown[]) =>
    broadcast(runner, moment + operation, metadata, entity, ...details);
  if (!stored) return tell(metadata.getEntityIdMap(entity));
  if (operation !== 'Update') return tell(asStored(stored), metadata.getEntityIdMap(entity));

  const columns = [...columnChanges(draft).keys()].map((column) => column.metadata);
  const foreignKeys = metadata.relationsWithJoinColumns.filter(({ joinColumns }) =>
    joinColumns.some((column) => columns.includes(column)),
  );
  const relations = [...foreignKeys, ...linkChanges(draft).map(({ relation }) => relation)];
  const ownColumns = columns.filter((column) => !column.isVirtual);
  return tell(asStored(stored), ownColumns, relations);
}

/** The entity as it was read. The instance made then is the one that has been edited since. */
function asStored({ shape, raw, related, entity }: StoredRow): Holder {
  const copy = createLoadedEntity(concreteMetadata(shape.table.metadata, entity));
  for (const column of shape.table.columns) {
    const value = raw[column.index];
    if (value === undefined || column.metadata.isDiscriminator) continue;
    if (value === null && column.metadata.isVirtual) assign(copy, column.metadata, null);
    else if (!column.metadata.isVirtual || copy[column.metadata.propertyName] !== null)
      column.metadata.setEntityValue(copy, column.fromStorage(value));
  }
  for (const [{ relation, kind }, rows] of related) {
    const entities = rows.map((row) =>
      kind === 'nested' ? asStored(row as StoredRow) : row.entity,
    );
    assign(copy, relation, isToMany(relation) ? entities : (entities[0] ?? null));
  }
  return copy;
}
