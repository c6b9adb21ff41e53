import 'reflect-metadata';

export {
  aggregateConfig,
  type AggregateOptions,
  type Config,
  type ConfigProvider,
} from './config/aggregate-config.js';
export { fileProvider } from './config/file-provider.js';
export { remove, replace } from './config/merge.js';

export {
  createContainer,
  type Container,
  type ServiceLocator,
  type Services,
} from './container/container.js';
export type {
  AbstractFactory,
  Delegator,
  Dependencies,
  Factory,
} from './container/dependencies.js';
export { loadContainer } from './container/load-container.js';

export type { CacheStore } from './orm/settings/parts/cache-store.js';
export { MemoryCache } from './orm/cache/memory-cache.js';
export { RedisCache } from './orm/cache/redis-cache.js';
export { fromDataSourceFile } from './orm/data-source-options/data-source-file.js';
export {
  fromDataSource,
  type FromDataSourceOptions,
} from './orm/data-source-options/from-data-source.js';
/** @internal */
export { ListedEntitiesDriver } from './orm/mapping/drivers.js';
export { isDeadlock, isUnavailable } from './orm/sql/database-errors.js';
export { defineConfig, type BundleConfig } from './orm/settings/define-config.js';
export { DoctrineConfigProvider } from './orm/services/doctrine-config-provider.js';
/** @internal */
export { DoctrineServiceFactory } from './orm/services/doctrine-config-provider.js';
export { EntityManagerFactory } from './orm/services/entity-manager-factory.js';
export { checkHealth, type Health, type ServerHealth } from './orm/services/health.js';
export { DecoratorDriver, EntitySchemaDriver, MappingDriverChain } from './orm/mapping/drivers.js';
export type {
  DriverOptions,
  MappedEntity,
  MappingDriver,
} from './orm/settings/parts/mapping-driver.js';
export {
  paginate,
  type Page,
  type PageOptions,
  type PageSource,
} from './orm/services/paginator.js';
export { observeQueries, type ObservedQuery } from './orm/ambient/query-observer.js';
export { onPrimary, withReadYourWrites } from './orm/ambient/routing.js';
export {
  afterCommit,
  inTransaction,
  outsideTransaction,
  transactional,
  type TransactionOptions,
} from './orm/transactions/api.js';

export { BundleError } from './support/bundle-error.js';
export type { ErrorCode } from './support/error-codes/index.js';
export {
  MysqlColumn,
  MysqlTable,
  mysqlTable,
  MysqlView,
  mysqlView,
} from './orm/mapping/mysql-decorators.js';
export type {
  MysqlCheckOptions,
  MysqlColumnOptions,
  MysqlForeignKeyAction,
  MysqlForeignKeyOptions,
  MysqlIndexOptions,
  MysqlKeyOptions,
  MysqlKeyPart,
  MysqlTableOptions,
  MysqlViewOptions,
} from './orm/mapping/mysql-options.js';
export { RenamedFrom, renamedFrom } from './orm/mapping/renamed-from.js';
