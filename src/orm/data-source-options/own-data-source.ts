// TypeORM's commands open the user's own DataSource object, so old migrations may import and use it.
import type { DataSource } from 'typeorm';
import { NOT_CACHED } from '../../config/cache-encoding.js';
import type { Container } from '../../container/container.js';
import { standInFor } from '../../typeorm-internals/stand-in.js';

type Holder = () => DataSource;

const serviceName = (key: string): string => `doctrine.own_data_source.${key}`;

/** The entry under `dependencies.services` that remembers the object. */
export function ownDataSourceService(own: DataSource, key: string): Record<string, Holder> {
  return { [serviceName(key)]: Object.assign(() => own, { [NOT_CACHED]: true }) };
}

/** Lets the user's object work through `open`, and gives the function that ends this. */
export async function lendToOwnDataSource(
  container: Container,
  key: string,
  open: DataSource,
): Promise<() => void> {
  const name = serviceName(key);
  const own = container.has(name) ? (await container.get<Holder>(name))() : undefined;
  return own && !own.isInitialized ? standInFor(own, open) : () => undefined;
}
