// The options of @nestjs/typeorm's `forRoot`, so that changing the module's name is the whole move.
import { setTimeout as sleep } from 'node:timers/promises';
import type { ModulesContainer } from '@nestjs/core';
import type { DataSourceOptions } from 'typeorm';
import { createContainer, type Container } from '../../container/container.js';
import { fromDataSource } from '../../orm/data-source-options/from-data-source.js';
import { DEFAULT_KEY, managerFor } from '../../orm/services/entity-manager-factory.js';
import type { BundleConfig } from '../../orm/settings/define-config.js';
import { isUnavailable } from '../../orm/sql/database-errors.js';
import { warnOnce } from '../../support/warn-once.js';
import { autoLoadedEntities } from './auto-load.js';

/** What `TypeOrmModule.forRoot()` takes. */
export type TypeormModuleOptions = Partial<DataSourceOptions> & {
  /** The manager's key; `orm_default` by default. */
  name?: string;
  /** Maps every imported entity, or with several managers those that `forFeature()` gives this one. */
  autoLoadEntities?: boolean;
  /** How often to try to connect at the start; 10 by default. */
  retryAttempts?: number;
  /** The milliseconds between two tries; 3000 by default. */
  retryDelay?: number;
  /** Whether an error is worth another try. By default, only if the database is unavailable. */
  toRetry?: (error: Error) => boolean;
  /** Has no effect: the reason for another try is always given. */
  verboseRetryLog?: boolean;
  /** Has no effect: the pools close with the application. */
  keepConnectionAlive?: boolean;
  /** Has no effect, and a warning says so. */
  manualInitialization?: boolean;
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

/** A container whose manager is open. The database may be starting along with the application. */
export async function openTypeormOptions(
  options: TypeormModuleOptions,
  { key, root, modules }: { key: string; root?: string; modules: ModulesContainer },
): Promise<Container> {
  const { retryAttempts = 10, retryDelay = 3000, toRetry = isUnavailable } = options;
  const container = createContainer(configOf(options, key, modules), { root });
  for (let attempt = 1; ; attempt++) {
    try {
      await managerFor(container, key);
      return container;
    } catch (error) {
      if (!(error instanceof Error && attempt < retryAttempts && toRetry(error))) throw error;
      warnOnce(`${error.message} Trying again, up to ${retryAttempts} times in all.`);
      await sleep(retryDelay);
    }
  }
}

function configOf(
  options: TypeormModuleOptions,
  key: string,
  modules: ModulesContainer,
): BundleConfig {
  for (const [option, command] of Object.entries(COMMANDS)) {
    if (Reflect.get(options, option))
      warnOnce(`${option} does not fire. Remove it, and run: typeorm-bundle ${command}`);
  }
  if (options.manualInitialization)
    warnOnce('manualInitialization has no effect. Remove it, and your call of initialize().');
  const own = Object.entries(options).filter(([name]) => !NESTS_OWN.has(name));
  const imported = options.autoLoadEntities ? autoLoadedEntities(key, modules) : [];
  const entities = [...Object.values(options.entities ?? []), ...imported];
  return fromDataSource({ ...Object.fromEntries(own), entities } as DataSourceOptions, { key });
}
