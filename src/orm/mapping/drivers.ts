import { CACHED_AS } from '../../config/cache-encoding.js';
import { DECORATED, SCHEMA } from './entity-kinds.js';
import { findEntities, findEntitiesLeniently } from './find-entities.js';
import type {
  DriverOptions,
  MappedEntity,
  MappingDriver,
} from '../settings/parts/mapping-driver.js';

/** Finds the classes decorated with `@Entity()`, `@ChildEntity()` or `@ViewEntity()`. */
export class DecoratorDriver implements MappingDriver {
  /** @internal */
  static readonly [CACHED_AS] = { name: 'DecoratorDriver' };
  readonly #options: DriverOptions;

  constructor(options: DriverOptions) {
    this.#options = options;
  }

  loadEntities(): Promise<MappedEntity[]> {
    return findEntities(this.#options, DECORATED);
  }
}

/** Finds exported `EntitySchema`s. */
export class EntitySchemaDriver implements MappingDriver {
  /** @internal */
  static readonly [CACHED_AS] = { name: 'EntitySchemaDriver' };
  readonly #options: DriverOptions;

  constructor(options: DriverOptions) {
    this.#options = options;
  }

  loadEntities(): Promise<MappedEntity[]> {
    return findEntities(this.#options, SCHEMA);
  }
}

/** The entities of several drivers, so that each module can bring its own. */
export class MappingDriverChain implements MappingDriver {
  /** @internal */
  static readonly [CACHED_AS] = { name: 'MappingDriverChain' };
  readonly #drivers: MappingDriver[];

  constructor(options: DriverOptions) {
    this.#drivers = options.drivers ?? [];
  }

  async loadEntities(): Promise<MappedEntity[]> {
    const entities: MappedEntity[] = [];
    for (const driver of this.#drivers) entities.push(...(await driver.loadEntities()));
    return [...new Set(entities)];
  }
}

/**
 * Reads the `entities` of a TypeORM data source. Exported so that the config cache can refer to it.
 * @internal
 */
export class ListedEntitiesDriver implements MappingDriver {
  static readonly [CACHED_AS] = { name: 'ListedEntitiesDriver' };
  readonly #options: DriverOptions;

  constructor(options: DriverOptions) {
    this.#options = options;
  }

  loadEntities(): Promise<MappedEntity[]> {
    return findEntitiesLeniently(this.#options);
  }
}
