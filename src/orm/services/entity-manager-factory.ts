import type { EntityManager } from 'typeorm';
import { CACHED_AS } from '../../config/cache-encoding.js';
import type { Container, ServiceLocator } from '../../container/container.js';
import { openConnection } from '../manager/open-connection.js';
import { explainMigrationMethods } from './migration-methods.js';

export const DEFAULT_KEY = 'orm_default';

/**
 * Creates the manager for one key of the `doctrine` config. Any container with `get` and `has` can
 * host it.
 */
export class EntityManagerFactory {
  /** @internal */
  static readonly [CACHED_AS] = { name: 'EntityManagerFactory' };
  readonly #key: string | undefined;

  /**
   * Without `key`, it is the end of the service name `doctrine.entity_manager.<key>`, else
   * `orm_default`.
   */
  constructor(key?: string) {
    this.#key = key;
    if (new.target === EntityManagerFactory)
      Object.defineProperty(this, CACHED_AS, {
        value: { name: 'EntityManagerFactory', args: key ? [key] : [] },
      });
  }

  /**
   * A connected manager with a pool of its own. In another container, close it with
   * `em.dataSource.destroy()`.
   */
  async create(container: ServiceLocator, name = ''): Promise<EntityManager> {
    const key = this.#key ?? /^doctrine\.entity_?manager\.(.+)$/.exec(name)?.[1] ?? DEFAULT_KEY;
    const dataSource = await openConnection(container, key);
    explainMigrationMethods(dataSource);
    return dataSource.manager;
  }
}

/**
 * The container's shared manager for `key`, also when the config registers none under that name.
 */
export function managerFor(container: Container, key: string): Promise<EntityManager> {
  const name = `doctrine.entity_manager.${key}` as const;
  container.provide(name, EntityManagerFactory);
  return container.get(name);
}
