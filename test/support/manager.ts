import {
  aggregateConfig,
  createContainer,
  DecoratorDriver,
  DoctrineConfigProvider,
} from 'typeorm-bundle';
import { afterThisTest, type Defer } from './cleanup.js';
import { createDatabase, type TestPlatform } from './database.js';

export interface ManagerSetup {
  /** Decorated classes or EntitySchemas. */
  entities: any[];
  platform?: TestPlatform;
  /** An existing database; by default a new, empty one. */
  url?: string;
  /** Whether TypeORM creates the entities' tables; by default only in a new database. */
  createTables?: boolean;
  /** Merged over the generated config. */
  config?: object;
  root?: string;
  defer?: Defer;
}

/** Opens a container and its default manager the way an application does. */
export async function openManager(setup: ManagerSetup) {
  const { entities, platform, defer = afterThisTest } = setup;
  const url = setup.url ?? (await createDatabase(platform, defer));
  const doctrine = {
    connection: { orm_default: { params: { url } } },
    driver: { orm_default: { class: DecoratorDriver, entities } },
  };
  const config = await aggregateConfig([DoctrineConfigProvider, { doctrine }, setup.config ?? {}]);
  const container = createContainer(config, { root: setup.root });
  defer(() => container.dispose());
  const em = await container.get('doctrine.entity_manager.orm_default');
  if (setup.createTables ?? !setup.url) await em.dataSource.synchronize();
  return { container, em, url };
}
