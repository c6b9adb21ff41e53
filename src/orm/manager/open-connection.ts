import type { DataSource, DataSourceOptions, Logger, NamingStrategyInterface } from 'typeorm';
import { projectRoot } from '../../config/project-root.js';
import type { ServiceLocator } from '../../container/container.js';
import { BundleError, messageOf } from '../../support/bundle-error.js';
import { attachCache } from './attach-cache.js';
import { resolveTarget, type Target } from '../target/target.js';
import { createDatabaseDriver, typeormOptions } from '../connections/typeorm-options.js';
import { ManagedDataSource } from './data-source.js';
import { createLogger, type StructuredLogger } from './logging.js';
import { driverFor } from '../mapping/create-driver.js';
import { Runtime } from '../ambient/runtime.js';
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

/** A new, connected data source for the manager `key`. Without `entities` it loads none of the user's mapping code. */
export async function openConnection(
  container: ServiceLocator,
  key: string,
  { entities = true } = {},
): Promise<DataSource> {
  const settings = await loadSettings(container);
  const root = projectRoot(container.root);
  const target = targetOf(settings, key, root);
  const keys = sectionKeysOf(settings, key);
  const section = `doctrine.configuration.${keys.configuration}`;
  const configuration = settings.configuration?.[keys.configuration] ?? {};
  const migrations = Object.entries(settings.migrations ?? {}).find(
    ([own, { entity_manager = own }]) => entity_manager === key,
  )?.[1];

  const logger = await loggerOf(container, section, configuration);
  const options = typeormOptions(target, settings.connection?.[keys.connection]?.options);
  // `logging` among the pass-through options asks for TypeORM's own logger.
  if (configuration.logger || !(options.logger || options.logging)) options.logger = logger;
  options.maxQueryExecutionTime = configuration.slow_query_ms ?? options.maxQueryExecutionTime;
  options.migrationsTableName = migrations?.table_name;
  if (configuration.naming_strategy) {
    const rules = { methods: ['tableName'] };
    options.namingStrategy = (
      await resolvePart<NamingStrategyInterface>(
        container,
        `${section}.naming_strategy`,
        configuration.naming_strategy,
        rules,
      )
    ).part;
  }
  if (entities) {
    const driver = await driverFor(
      container,
      settings,
      configuration.driver ?? keys.configuration,
      [`The entity manager "${key}"`],
    );
    options.entities = await driver.loadEntities();
  }
  const subscribers = entities
    ? await createSubscribers(
        container,
        keys.event_manager,
        settings.event_manager?.[keys.event_manager],
      )
    : [];

  const warn = (message: string, error?: unknown): void =>
    logger.log('warn', error === undefined ? message : `${message}: ${messageOf(error)}`);
  const runtime = new Runtime(
    { key, root, container, configuration, migrations, hasSeeds: Boolean(settings.seeds?.[key]) },
    warn,
    target.acquireTimeout,
  );
  runtime.hasReplicas = target.replicas.length > 0;
  const dataSource = new ManagedDataSource(
    options as unknown as DataSourceOptions,
    runtime,
    (source) => createDatabaseDriver(source, target, warn),
  );
  await dataSource.initialize().catch((error: unknown) => {
    if (error instanceof BundleError) throw error;
    const hint = messageOf(error).includes('Data type "Object"') ? ` ${UNTYPED_COLUMN}` : '';
    throw new BundleError(
      'MAPPING_INVALID',
      `The entities of "${key}" cannot be mapped: ${messageOf(error)}${hint}`,
      { cause: error },
    );
  });
  dataSource.subscribers.push(...subscribers);
  try {
    await attachCache(dataSource, container, settings, target);
  } catch (error) {
    await dataSource.destroy();
    throw error;
  }
  return dataSource;
}

async function loggerOf(
  container: ServiceLocator,
  section: string,
  configuration: ConfigurationSettings,
): Promise<Logger> {
  if (!configuration.logger) return createLogger(undefined, configuration);
  const { part } = await resolvePart<Logger | StructuredLogger>(
    container,
    `${section}.logger`,
    configuration.logger,
    { methods: ['logQuery', 'warn'] },
  );
  return createLogger(part, configuration);
}
