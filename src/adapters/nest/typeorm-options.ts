// The options of @nestjs/typeorm's `forRoot`, so that changing the module's name is the whole move.
import { getMetadataArgsStorage, type DataSourceOptions } from 'typeorm';
import { fromDataSource } from '../../orm/data-source-options/from-data-source.js';
import { DEFAULT_KEY } from '../../orm/services/entity-manager-factory.js';
import type { BundleConfig } from '../../orm/settings/define-config.js';
import { warnOnce } from '../../support/warn-once.js';

/** What `TypeOrmModule.forRoot()` takes. */
export type TypeormModuleOptions = Partial<DataSourceOptions> & {
  /** The manager's key; `orm_default` by default. */
  name?: string;
  /** Maps every decorated entity that the application has imported. */
  autoLoadEntities?: boolean;
  /** These three have no effect: the application starts without its database, and connects later. */
  retryAttempts?: number;
  retryDelay?: number;
  verboseRetryLog?: boolean;
};

const NESTS_OWN = new Set(
  `name autoLoadEntities retryAttempts retryDelay toRetry verboseRetryLog keepConnectionAlive
  manualInitialization`.split(/\s+/),
);

const COMMANDS = {
  synchronize: 'schema:sync',
  migrationsRun: 'migration:run',
  dropSchema: 'schema:drop',
};

export function isTypeormOptions(options: object): options is TypeormModuleOptions {
  return 'type' in options;
}

export function keyOf(name: string | undefined): string {
  return name === undefined || name === 'default' ? DEFAULT_KEY : name;
}

export function configOfTypeormOptions(options: TypeormModuleOptions, key: string): BundleConfig {
  for (const [option, command] of Object.entries(COMMANDS)) {
    if (Reflect.get(options, option))
      warnOnce(`${option} does not fire. Remove it, and run: typeorm-bundle ${command}`);
  }
  const own = Object.entries(options).filter(([name]) => !NESTS_OWN.has(name));
  const imported = options.autoLoadEntities ? importedEntities() : [];
  const entities = [...Object.values(options.entities ?? []), ...imported];
  return fromDataSource({ ...Object.fromEntries(own), entities } as DataSourceOptions, { key });
}

function importedEntities(): unknown[] {
  const targets = getMetadataArgsStorage().tables.map(({ target }) => target);
  return targets.filter((target) => typeof target === 'function');
}
