import type { Driver, EntityMetadata } from 'typeorm';

type ColumnMetadata = EntityMetadata['columns'][number];

/** How TypeORM converts one column's values. */
export interface ColumnValues {
  /** What to bind for a value that has been through the column's transformer already. */
  toDriver(transformed: unknown): unknown;
  /** What the entity holds for a value from the driver. The transformer is applied. */
  fromDriver(raw: unknown): unknown;
}

export function columnValues(driver: Driver, column: ColumnMetadata): ColumnValues {
  const untransformed: ColumnMetadata = column.transformer
    ? Object.create(column, { transformer: { value: undefined } })
    : column;
  return {
    toDriver: (transformed) => driver.preparePersistentValue(transformed, untransformed),
    fromDriver: (raw) => driver.prepareHydratedValue(raw, column),
  };
}

/** An entity made as TypeORM makes those that it loads. */
export function createLoadedEntity(metadata: EntityMetadata): Record<string, unknown> {
  return metadata.create(undefined, { fromDeserializer: true });
}

/** The property in which an entity keeps what is loaded of a relation. */
export function relationSlot(relation: EntityMetadata['relations'][number]): string {
  return relation.isLazy ? `__${relation.propertyName}__` : relation.propertyName;
}
