import type { DataSource, EntityMetadata, EntitySchema } from 'typeorm';

export type Relation = EntityMetadata['relations'][number];

/** Finds what entities were declared with, which is where our decorators leave their notes. */
export class Declarations {
  readonly #schemas = new Map<unknown, object>();
  readonly #junctions = new Map<EntityMetadata, Relation>();

  constructor(dataSource: DataSource | undefined) {
    if (!dataSource) return;
    const { options, entityMetadatas } = dataSource;
    for (const listed of Object.values(options.entities ?? [])) {
      if (isSchema(listed)) this.#schemas.set(listed.options.target ?? listed.options.name, listed);
    }
    // TypeORM's own list of these is made before the relations know whether they are owners.
    for (const relation of entityMetadatas.flatMap((entity) => entity.manyToManyRelations)) {
      if (relation.isManyToManyOwner && relation.junctionEntityMetadata)
        this.#junctions.set(relation.junctionEntityMetadata, relation);
    }
  }

  schemaOf(entity: EntityMetadata): object | undefined {
    return this.#schemas.get(entity.target);
  }

  /** The relation whose junction table this is. */
  ownerOf(junction: EntityMetadata): Relation | undefined {
    return this.#junctions.get(junction);
  }
}

/** A class and the classes that it extends, the nearest first. */
export function lineageOf(target: unknown): object[] {
  return typeof target === 'function' ? [target, ...lineageOf(Object.getPrototypeOf(target))] : [];
}

function isSchema(listed: unknown): listed is EntitySchema {
  return typeof listed === 'object' && listed !== null && 'options' in listed;
}
