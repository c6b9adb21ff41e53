import {
  Inject,
  Module,
  type DynamicModule,
  type OnApplicationShutdown,
  type Provider,
} from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import { noticeBuild } from '../../config/builds.js';
import { projectRoot } from '../../config/project-root.js';
import { createContainer, type Container } from '../../container/container.js';
import { loadContainer } from '../../container/load-container.js';
import type { BundleConfig } from '../../orm/settings/define-config.js';
import { DEFAULT_KEY, managerFor } from '../../orm/services/entity-manager-factory.js';
import { BundleError } from '../../support/bundle-error.js';
import {
  BUNDLE_CONTAINER,
  dataSourceToken,
  entityManagerToken,
  nameOf,
  nestTokensOf,
  repositoryToken,
  type EntityType,
} from './tokens.js';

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
  /** Import once, in the root module. Its providers are global. */
  static forRoot({
    root,
    config,
    managers = [DEFAULT_KEY],
  }: TypeormBundleOptions = {}): DynamicModule {
    // By the time the factory runs, the application's own code is no longer on the call stack.
    noticeBuild(projectRoot(root));
    const providers: Provider[] = [
      {
        provide: BUNDLE_CONTAINER,
        useFactory: async () =>
          config ? createContainer(await config, { root }) : loadContainer({ root }),
      },
      ...managers.flatMap(managerProviders),
    ];
    return {
      module: TypeormBundleModule,
      global: true,
      providers: [...providers, ContainerShutdown],
      exports: providers,
    };
  }

  /** Provides the repositories of these entities to the importing module. */
  static forFeature(entities: readonly EntityType[], key = DEFAULT_KEY): DynamicModule {
    const providers = entities.flatMap((entity): Provider[] => [
      {
        provide: repositoryToken(entity, key),
        inject: [BUNDLE_CONTAINER],
        useFactory: (container: Container) => repositoryOf(container, key, entity),
      },
      { provide: nestTokensOf(key).repository(entity), useExisting: repositoryToken(entity, key) },
    ]);
    return { module: TypeormBundleModule, providers, exports: providers };
  }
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
async function repositoryOf(
  container: Container,
  key: string,
  entity: EntityType,
): Promise<unknown> {
  const em = await managerFor(container, key);
  if (em.dataSource.hasMetadata(entity)) return em.getRepository(entity);
  throw new BundleError(
    'CONFIG_INVALID',
    `forFeature() lists ${nameOf(entity)}, which the manager "${key}" does not map. ` +
      'Add it to its driver under doctrine.driver.',
  );
}
