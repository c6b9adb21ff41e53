import { getMetadataArgsStorage, InstanceChecker } from 'typeorm';
import { CACHED_AS } from '../../config/cache-encoding.js';
import { findEntities } from './find-entities.js';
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
    return findEntities(this.#options, {
      noun: 'class decorated with @Entity()',
      matches: isDecoratedEntity,
      matchesListed: isEntity,
    });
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
    return findEntities(this.#options, {
      noun: 'EntitySchema',
      matches: isSchema,
      matchesListed: isEntity,
    });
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

function isDecoratedEntity(value: unknown): boolean {
  return getMetadataArgsStorage().tables.some(({ target }) => target === value);
}

function isSchema(value: unknown): boolean {
  return InstanceChecker.isEntitySchema(value);
}

function isEntity(value: unknown): boolean {
  return isSchema(value) || isDecoratedEntity(value);
}
