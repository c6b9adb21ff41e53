import { getMetadataArgsStorage, type DataSource, type EntityMetadata } from 'typeorm';

/**
 * Vitest, Jest and tsx load an entity's file in their own way, so the class a test imports is not the one found under `paths`.
 * This finds the mapped class that is declared in the same way: same name, same table, same columns and relations.
 */
export function findTwin(dataSource: DataSource, target: unknown): EntityMetadata | undefined {
  if (typeof target !== 'function') return undefined;
  const namesakes = dataSource.entityMetadatas.filter(
    (metadata) => metadata.targetName === target.name,
  );
  const twin = namesakes.find(
    (metadata) => declarationOf(metadata.target) === declarationOf(target),
  );
  return twin && typeof twin.target === 'function' ? twin : undefined;
}

function declarationOf(target: unknown): string {
  const { tables, columns, relations } = getMetadataArgsStorage();
  const own = <T extends { target: unknown }>(declared: T[]): T[] =>
    declared.filter((entry) => entry.target === target);
  return JSON.stringify([
    own(tables).map(({ type, database, schema, name }) => [type, database, schema, name]),
    own(columns).map(({ propertyName, options }) => [propertyName, options.name]),
    own(relations).map(({ propertyName, relationType }) => [propertyName, relationType]),
  ]);
}
