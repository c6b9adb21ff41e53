import {
  Inject,
  Module,
  type DynamicModule,
  type OnApplicationShutdown,
  type Provider,
} from '@nestjs/common';
import { ModulesContainer } from '@nestjs/core';
import type { EntityManager } from 'typeorm';
import { noticeBuild } from '../../config/builds.js';
import { projectRoot } from '../../config/project-root.js';
import { createContainer, type Container } from '../../container/container.js';
import { loadContainer } from '../../container/load-container.js';
import type { BundleConfig } from '../../orm/settings/define-config.js';
import { DEFAULT_KEY, managerFor } from '../../orm/services/entity-manager-factory.js';
import { BundleError } from '../../support/bundle-error.js';
import {
  SETTINGS,
  settingsProviders,
  type Settings,
  type TypeormBundleAsyncOptions,
} from './async-options.js';
import {
  BUNDLE_CONTAINER,
  dataSourceToken,
  entityManagerToken,
  nameOf,
  nestTokensOf,
  repositoryToken,
  type EntityType,
} from './tokens.js';
import {
  isTypeormOptions,
  keyOf,
  openTypeormOptions,
  type TypeormModuleOptions,
} from './typeorm-options.js';

export interface TypeormBundleOptions {
  /** The project's folder; by default the working directory. */
  root?: string;
  /** A config to use instead of the project's config files. */
  config?: BundleConfig | Promise<BundleConfig>;
  /** The keys of the managers to provide; by default `orm_default`. */
  managers?: readonly string[];
}

/** Provides managers and repositories from the CLI's config, and closes the pools at shutdown. */
@Module({})
export class TypeormBundleModule {
  /**
   * Import once, in the root module. Its providers are global. It also takes the options of
   * `TypeOrmModule.forRoot()`.
   */
  static forRoot(options: TypeormBundleOptions | TypeormModuleOptions = {}): DynamicModule {
    if (isTypeormOptions(options))
      return TypeormBundleModule.forRootAsync({ name: options.name, useFactory: () => options });
    const { root, config, managers = [DEFAULT_KEY] } = options as TypeormBundleOptions;
    return rootModule(root, managers, {
      provide: BUNDLE_CONTAINER,
      useFactory: async () =>
        config ? createContainer(await config, { root }) : loadContainer({ root }),
    });
  }

  /** The same, with settings that need other providers, such as `ConfigService`. */
  static forRootAsync(options: TypeormBundleAsyncOptions): DynamicModule {
    const key = keyOf(options.name);
    const { root, imports, managers = [key], extraProviders = [] } = options;
    const open = (settings: Settings, modules: ModulesContainer): Container | Promise<Container> =>
      'doctrine' in settings
        ? createContainer(settings, { root })
        : openTypeormOptions(settings, { key, root, modules });
    const { providers = [], ...module } = rootModule(root, managers, {
      provide: BUNDLE_CONTAINER,
      inject: [SETTINGS, ModulesContainer],
      useFactory: open,
    });
    const forSettings = [...extraProviders, ...settingsProviders(options)];
    return { ...module, imports, providers: [...providers, ...forSettings] };
  }

  /** Provides the repositories of these entities to the importing module. */
  static forFeature(entities: readonly EntityType[], key = DEFAULT_KEY): DynamicModule {
    const providers = entities.flatMap((entity): Provider[] => [
      {
        provide: repositoryToken(entity, key),
        inject: [{ token: entityManagerToken(key), optional: true }, BUNDLE_CONTAINER],
        // Each of several root modules has a container of its own.
        useFactory: async (provided: EntityManager | undefined, container: Container) =>
          repositoryOf(provided ?? (await managerFor(container, key)), key, entity),
      },
      { provide: nestTokensOf(key).repository(entity), useExisting: repositoryToken(entity, key) },
    ]);
    return { module: TypeormBundleModule, providers, exports: providers };
  }
}

function rootModule(
  root: string | undefined,
  managers: readonly string[],
  container: Provider,
): DynamicModule {
  // By the time a factory runs, the application's own code is no longer on the call stack.
  noticeBuild(projectRoot(root));
  const providers = [container, ...managers.flatMap(managerProviders)];
  return {
    module: TypeormBundleModule,
    global: true,
    providers: [...providers, ContainerShutdown],
    exports: providers,
  };
}

/** Nest calls this hook last, after the server has closed and every `onModuleDestroy` has run. */
class ContainerShutdown implements OnApplicationShutdown {
  readonly #container: Container;

  constructor(@Inject(BUNDLE_CONTAINER) container: Container) {
    this.#container = container;
  }

  onApplicationShutdown(): Promise<void> {
    return this.#container.dispose();
  }
}

function managerProviders(key: string): Provider[] {
  const nest = nestTokensOf(key);
  return [
    { provide: nest.manager, useExisting: entityManagerToken(key) },
    { provide: nest.dataSource, useExisting: dataSourceToken(key) },
    {
      provide: entityManagerToken(key),
      inject: [BUNDLE_CONTAINER],
      useFactory: (container: Container) => managerFor(container, key),
    },
    {
      provide: dataSourceToken(key),
      inject: [entityManagerToken(key)],
      useFactory: (em: EntityManager) => em.dataSource,
    },
  ];
}

/** TypeORM would hand out a repository for any class, and fail only at its first query. */
function repositoryOf(em: EntityManager, key: string, entity: EntityType): unknown {
  if (em.dataSource.hasMetadata(entity)) return em.getRepository(entity);
  throw new BundleError(
    'CONFIG_INVALID',
    `forFeature() lists ${nameOf(entity)}, which the manager "${key}" does not map. ` +
      "Add it to the data source's entities, or to its driver under doctrine.driver.",
  );
}
