// What TypeORM 1 calls `dataSource`, 0.3 calls `connection`. Our code uses the new name
// everywhere, so on 0.3 the objects of each data source that we work with are given it too.
import type { DataSource } from 'typeorm';
import { IS_TYPEORM_0_3 } from './version.js';

type Holder = { connection: DataSource } | { dataSource: DataSource };

const wrapped = new WeakSet<DataSource>();

/** For an object that may not have been given the new name, such as a query builder. */
export function dataSourceOf(holder: Holder | DataSource): DataSource {
  if ('dataSource' in holder) return holder.dataSource;
  return 'connection' in holder ? holder.connection : holder;
}

/** Covers the driver, the entities' metadata, and every manager and query runner from now on. */
export function giveNewNames(dataSource: DataSource): void {
  if (!IS_TYPEORM_0_3) return;
  const { driver, manager, entityMetadatas } = dataSource;
  for (const holder of [driver, manager, ...entityMetadatas]) giveNewName(holder);
  if (wrapped.has(dataSource)) return;
  wrapped.add(dataSource);

  const { createEntityManager } = dataSource;
  dataSource.createEntityManager = function (runner) {
    return giveNewName(createEntityManager.call(this, runner));
  };
  const { createQueryRunner } = driver;
  driver.createQueryRunner = function (mode) {
    return giveNewName(createQueryRunner.call(this, mode));
  };
}

/** The same for a manager from a data source of the user's own. */
export function adoptManager(manager: object): void {
  if (!IS_TYPEORM_0_3 || 'dataSource' in manager || !('connection' in manager)) return;
  const { connection, queryRunner } = manager as { connection: DataSource; queryRunner?: object };
  giveNewName(manager);
  if (queryRunner) giveNewName(queryRunner);
  giveNewNames(connection);
}

function giveNewName<T extends object>(holder: T): T {
  const value: unknown = Reflect.get(holder, 'connection');
  return Object.defineProperty(holder, 'dataSource', { value, configurable: true });
}
