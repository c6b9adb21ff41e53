import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { DataSource, DataSourceOptions } from 'typeorm';
import { projectRoot } from '../../config/project-root.js';
import { assertOptions } from '../../support/assert-options.js';
import { BundleError } from '../../support/bundle-error.js';
import type { PlainObject } from '../../support/plain-object.js';
import { hasMethod, kindOf } from '../../support/value-kind.js';
import { InstanceChecker } from '../../typeorm-internals/typeorm.cjs';
import { ListedEntitiesDriver } from '../mapping/drivers.js';
import { DoctrineServiceFactory } from '../services/doctrine-config-provider.js';
import { DEFAULT_KEY } from '../services/entity-manager-factory.js';
import { transactionKeysOf } from '../settings/carry-over.js';
import type { BundleConfig } from '../settings/define-config.js';
import { paramsOf, type ConnectionOptions } from './connection-params.js';
import { ownDataSourceService } from './own-data-source.js';

export interface FromDataSourceOptions {
  /** The manager's key; `orm_default` by default. */
  key?: string;
}

type Source = DataSource | DataSourceOptions;
type Options = DataSourceOptions & {
  connectTimeout?: number;
  seeds?: unknown;
  factories?: unknown;
};

/** Options that have a key of their own in our config, or that must never fire. */
const NOT_PASSED_ON = new Set(
  `type url uri connectionString host port user username password database socketPath ssl charset
  timezone replication connectTimeout acquireTimeout entities subscribers migrations namingStrategy
  migrationsTableName migrationsTransactionMode synchronize dropSchema migrationsRun`.split(/\s+/),
);

const IN_BUILD_FOLDER = /^(?:\.\/)?(?:dist|build|out)\/(?:src\/)?([^*{?]*)\//;

/**
 * The config that says what a TypeORM data source says. The data source itself is not opened, and
 * its `synchronize`, `dropSchema` and `migrationsRun` are left out.
 */
export function fromDataSource(source: Source, options?: FromDataSourceOptions): BundleConfig;
export function fromDataSource(
  source: Promise<Source>,
  options?: FromDataSourceOptions,
): Promise<BundleConfig>;
export function fromDataSource(
  source: Source | Promise<Source>,
  options: FromDataSourceOptions = {},
): BundleConfig | Promise<BundleConfig> {
  assertOptions('fromDataSource', options, { key: 'value' });
  if (hasMethod(source, 'then'))
    return Promise.resolve(source).then((settled) => fromDataSource(settled, options));
  const sections = Object.entries(sectionsOf(optionsOf(source)));
  const key = options.key ?? DEFAULT_KEY;
  const byKey = sections.map(([name, section]) => [name, { [key]: section }]);
  const services = InstanceChecker.isDataSource(source) ? ownDataSourceService(source, key) : {};
  return {
    dependencies: { abstract_factories: [DoctrineServiceFactory], services },
    doctrine: Object.fromEntries(byKey),
  };
}

function optionsOf(source: unknown): Options {
  if (InstanceChecker.isDataSource(source)) return source.options;
  if (typeof source === 'object' && source !== null && 'type' in source) return source as Options;
  throw new BundleError(
    'ARGUMENT_INVALID',
    `fromDataSource() needs a DataSource, or its options with a type, not ${kindOf(source)}.`,
  );
}

function sectionsOf(options: Options): Record<string, PlainObject> {
  const entities = splitList(options.entities);
  const subscribers = splitList(options.subscribers);
  const seeds = splitList(options.seeds).paths;
  return {
    connection: connectionOf(options),
    driver: { class: ListedEntitiesDriver, paths: entities.paths, entities: entities.classes },
    configuration: configurationOf(options),
    event_manager: { paths: subscribers.paths, subscribers: subscribers.classes },
    migrations: migrationsOf(options),
    ...(seeds.length > 0 && {
      seeds: { paths: seeds, factories: splitList(options.factories).paths },
    }),
  };
}

function connectionOf(options: Options): PlainObject {
  const extra: PlainObject = options.extra ?? {};
  const stated = Object.entries(extra).filter(([name]) => NOT_PASSED_ON.has(name));
  const effective = { ...options, ...Object.fromEntries(stated) } as ConnectionOptions & Options;
  const params = paramsOf(effective);
  const passedOn = { ...withoutOurs(options), extra: withoutOurs(extra) };
  if (params.driver !== 'mysql') return { params, options: passedOn };
  return {
    params,
    // TypeORM converts dates in the client, and leaves the session in the server's own zone.
    session: params.timezone === 'local' ? {} : { time_zone: 'DEFAULT' },
    connect_timeout_ms: effective.connectTimeout || undefined,
    native_uuid: options.type === 'mariadb',
    options: { dateStrings: false, ...passedOn },
  };
}

function configurationOf({ namingStrategy, cache }: Options): PlainObject {
  const table = typeof cache === 'object' ? cache.tableName : undefined;
  return {
    naming_strategy: namingStrategy,
    schema: cache ? { ignore_tables: [table ?? 'query-result-cache'] } : undefined,
  };
}

function migrationsOf(options: Options): PlainObject {
  const { paths, classes } = splitList(options.migrations);
  return {
    paths,
    migrations: classes,
    create_in: sourceFolderOf(paths[0] ?? ''),
    table_name: options.migrationsTableName,
    ...transactionKeysOf(options.migrationsTransactionMode ?? 'all'),
  };
}

/** A new migration for `dist/migrations/*.js` belongs in `src/migrations`. */
function sourceFolderOf(glob: string): string | undefined {
  const folder = IN_BUILD_FOLDER.exec(glob)?.[1];
  const hasSources = folder !== undefined && existsSync(join(projectRoot(), 'src'));
  return hasSources ? `src/${folder}` : undefined;
}

/** TypeORM takes a list or a map, of globs and classes. */
function splitList(list: unknown): { paths: string[]; classes: unknown[] } {
  const entries: unknown[] = Object.values(list ?? []);
  return {
    paths: entries.filter((entry) => typeof entry === 'string'),
    classes: entries.filter((entry) => typeof entry !== 'string'),
  };
}

function withoutOurs(options: object): PlainObject {
  const isPassedOn = ([name, value]: [string, unknown]): boolean =>
    !NOT_PASSED_ON.has(name) && value !== undefined;
  return Object.fromEntries(Object.entries(options).filter(isPassedOn));
}
