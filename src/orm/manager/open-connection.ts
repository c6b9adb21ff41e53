import type { DataSource, DataSourceOptions, NamingStrategyInterface } from 'typeorm';
import { projectRoot } from '../../config/project-root.js';
import type { ServiceLocator } from '../../container/container.js';
import { BundleError, messageOf } from '../../support/bundle-error.js';
import { createCacheTableOnDemand } from '../../typeorm-internals/cache-table.js';
import { requireSupportedTypeorm } from '../../typeorm-internals/supported-versions.js';
import { attachCache } from './attach-cache.js';
import { resolveTarget, type Target } from '../target/target.js';
import { createDatabaseDriver, typeormOptions } from '../connections/typeorm-options.js';
import { ManagedDataSource } from './data-source.js';
import { loggerOf } from './logging.js';
import { driverFor } from '../mapping/create-driver.js';
import { Runtime } from '../ambient/runtime.js';
import type { ManagerContext } from '../ambient/types.js';
import { invalidConfig } from '../settings/config-error.js';
import { loadSettings } from '../settings/load-settings.js';
import { missingReference, sectionKeysOf } from '../settings/references.js';
import { requireDatabase } from '../settings/require-database.js';
import { resolvePart } from '../settings/resolve-part.js';
import type { ConfigurationSettings, Settings } from '../settings/sections.js';
import { createSubscribers } from './subscribers.js';

const UNTYPED_COLUMN =
  "Its type cannot be read from the property. State it, as in @Column({ type: 'int' }).";

/** Where the manager `key` connects to. */
export function targetOf(settings: Settings, key: string, root: string): Target {
  const { connection } = sectionKeysOf(settings, key);
  const section = settings.connection?.[connection];
  if (!section)
    throw invalidConfig([
      missingReference(settings, `The entity manager "${key}"`, 'connection', connection),
    ]);
  requireDatabase(connection, section.params, root);
  return resolveTarget(connection, section, root);
}

/**
 * A new, connected data source for the manager `key`. Without `entities` it loads no mapping code.
 */
export async function openConnection(
  container: ServiceLocator,
  key: string,
  { entities = true } = {},
): Promise<DataSource> {
  requireSupportedTypeorm();
  const settings = await loadSettings(container);
  const context = describeManager(container, settings, key);
  const target = targetOf(settings, key, context.root);
  const keys = sectionKeysOf(settings, key);
  const section = `doctrine.configuration.${keys.configuration}`;
  const { configuration } = context;

  const given = typeormOptions(target, settings.connection?.[keys.connection]?.options);
  const logger = await loggerOf(container, section, configuration, given.logging);
  // `logging` among the pass-through options asks for TypeORM's own logger.
  const keepsOwnLogger = !configuration.logger && (given.logger || given.logging);
  const namingStrategy = await namingStrategyOf(container, section, configuration);
  const options: DataSourceOptions = {
    ...given,
    logger: keepsOwnLogger ? given.logger : logger,
    maxQueryExecutionTime: configuration.slow_query_ms ?? given.maxQueryExecutionTime,
    migrationsTableName: context.migrations?.table_name,
    namingStrategy: namingStrategy ?? given.namingStrategy,
    ...(entities && { entities: await entitiesOf(container, settings, context) }),
  };
  const events = settings.event_manager?.[keys.event_manager];
  const subscribers = entities
    ? await createSubscribers(container, keys.event_manager, events)
    : [];

  const warn = (message: string, error?: unknown): void =>
    logger.log('warn', error === undefined ? message : `${message}: ${messageOf(error)}`);
  const runtime = new Runtime(context, warn, target.acquireTimeout);
  runtime.hasReplicas = target.replicas.length > 0;
  const dataSource = new ManagedDataSource(options, runtime, (source) =>
    createDatabaseDriver(source, target, warn),
  );
  await initialize(dataSource, key);
  createCacheTableOnDemand(dataSource);
  dataSource.subscribers.push(...subscribers);
  try {
    await attachCache(dataSource, container, settings, target);
  } catch (error) {
    await dataSource.destroy();
    throw error;
  }
  return dataSource;
}

function describeManager(
  container: ServiceLocator,
  settings: Settings,
  key: string,
): ManagerContext {
  const migrationSections = Object.entries(settings.migrations ?? {});
  const [, migrations] =
    migrationSections.find(([own, { entity_manager = own }]) => entity_manager === key) ?? [];
  return {
    key,
    root: projectRoot(container.root),
    container,
    configuration: settings.configuration?.[sectionKeysOf(settings, key).configuration] ?? {},
    migrations,
    hasSeeds: Boolean(settings.seeds?.[key]),
  };
}

async function entitiesOf(
  container: ServiceLocator,
  settings: Settings,
  { key, configuration }: ManagerContext,
): Promise<DataSourceOptions['entities']> {
  const driverKey = configuration.driver ?? sectionKeysOf(settings, key).configuration;
  const driver = await driverFor(container, settings, driverKey, [`The entity manager "${key}"`]);
  return (await driver.loadEntities()) as DataSourceOptions['entities'];
}

async function initialize(dataSource: DataSource, key: string): Promise<void> {
  try {
    await dataSource.initialize();
  } catch (cause) {
    if (cause instanceof BundleError) throw cause;
    const hint = messageOf(cause).includes('Data type "Object"') ? ` ${UNTYPED_COLUMN}` : '';
    const message = `The entities of "${key}" cannot be mapped: ${messageOf(cause)}${hint}`;
    throw new BundleError('MAPPING_INVALID', message, { cause });
  }
}

async function namingStrategyOf(
  container: ServiceLocator,
  section: string,
  { naming_strategy: given }: ConfigurationSettings,
): Promise<NamingStrategyInterface | undefined> {
  if (!given) return undefined;
  const path = `${section}.naming_strategy`;
  const rules = { methods: ['tableName'] };
  const { part } = await resolvePart<NamingStrategyInterface>(container, path, given, rules);
  return part;
}
