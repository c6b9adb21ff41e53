import { Inject } from '@nestjs/common';
import type { EntitySchema } from 'typeorm';
import { DEFAULT_KEY } from '../../orm/services/entity-manager-factory.js';
import { DataSource, EntityManager } from '../../typeorm-internals/typeorm.cjs';

export type EntityType = (abstract new (...args: never[]) => unknown) | EntitySchema;

type InjectDecorator = PropertyDecorator & ParameterDecorator;

/** The token of the bundle's own container. */
export const BUNDLE_CONTAINER = 'typeorm-bundle.container';

export function entityManagerToken(key = DEFAULT_KEY): string {
  return `doctrine.entity_manager.${key}`;
}

export function dataSourceToken(key = DEFAULT_KEY): string {
  return `doctrine.connection.${key}`;
}

export function repositoryToken(entity: EntityType, key = DEFAULT_KEY): string {
  return `doctrine.repository.${key}.${nameOf(entity)}`;
}

interface NestTokens {
  manager: string | typeof EntityManager;
  dataSource: string | typeof DataSource;
  repository(entity: EntityType): string;
}

/** The tokens of @nestjs/typeorm, so that its `forFeature` and decorators work with our module. */
export function nestTokensOf(key: string): NestTokens {
  const isDefault = key === DEFAULT_KEY;
  const prefix = isDefault ? '' : `${key}_`;
  return {
    manager: isDefault ? EntityManager : `${key}EntityManager`,
    dataSource: isDefault ? DataSource : `${key}DataSource`,
    repository: (entity) => {
      const name = typeof entity === 'function' ? entity.name : entity.options.target?.name;
      return `${prefix}${name ?? nameOf(entity)}Repository`;
    },
  };
}

export function nameOf(entity: EntityType): string {
  return typeof entity === 'function' ? entity.name : entity.options.name;
}

/** Needed only for another key: the default manager is also injected by its type. */
export function InjectEntityManager(key?: string): InjectDecorator {
  return Inject(entityManagerToken(key));
}

export function InjectDataSource(key?: string): InjectDecorator {
  return Inject(dataSourceToken(key));
}

/** The entity must be listed in `TypeormBundleModule.forFeature()`. */
export function InjectRepository(entity: EntityType, key?: string): InjectDecorator {
  return Inject(repositoryToken(entity, key));
}
