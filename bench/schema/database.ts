import { DataSource, type EntityManager, type EntitySchema } from 'typeorm';
import {
  aggregateConfig,
  createContainer,
  DoctrineConfigProvider,
  EntitySchemaDriver,
} from 'typeorm-bundle';
import { queryMysql } from '../../test/support/servers/query.js';

export async function withBundle<T>(
  url: string,
  entities: EntitySchema[],
  work: (em: EntityManager) => Promise<T>,
): Promise<T> {
  const doctrine = {
    connection: { orm_default: { params: { url } } },
    driver: { orm_default: { class: EntitySchemaDriver, entities } },
  };
  const container = createContainer(await aggregateConfig([DoctrineConfigProvider, { doctrine }]));
  try {
    return await work(await container.get('doctrine.entity_manager.orm_default'));
  } finally {
    await container.dispose();
  }
}

/** TypeORM is told the server's real flavour, which is its best case. */
export async function stockOptions(url: string) {
  const [{ version }] = await queryMysql(url, 'SELECT VERSION() AS version');
  return { type: /mariadb/i.test(version) ? 'mariadb' : 'mysql', url, charset: 'utf8mb4' } as const;
}

export async function withStock<T>(
  url: string,
  entities: EntitySchema[],
  work: (source: DataSource) => Promise<T>,
): Promise<T> {
  const source = await new DataSource({ ...(await stockOptions(url)), entities }).initialize();
  return work(source).finally(() => source.destroy());
}

export async function timed(work: () => Promise<unknown>): Promise<number> {
  const start = performance.now();
  await work();
  return performance.now() - start;
}
