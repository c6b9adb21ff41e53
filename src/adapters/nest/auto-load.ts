import type { ModulesContainer } from '@nestjs/core';
import { getMetadataArgsStorage } from '../../typeorm-internals/typeorm.cjs';
import { nameOf, nestTokensOf, type EntityType } from './tokens.js';

/**
 * What `autoLoadEntities` maps for the manager `key`: every imported entity, unless `forFeature()`
 * shares them out among several managers. The static methods of a `BaseEntity` use the last one
 * that maps it, which would then be another database.
 */
export function autoLoadedEntities(key: string, modules: ModulesContainer): EntityType[] {
  const tokens = [...modules.values()].flatMap(({ providers }) => [...providers.keys()]);
  const repositories = new Set(tokens.filter(isRepositoryToken));
  const ownToken = nestTokensOf(key).repository;
  const belongsElsewhere = (entity: EntityType): boolean =>
    [...repositories].some((token) => token !== ownToken(entity) && isTokenOf(entity, token));

  const imported = importedEntities();
  if (!imported.some(belongsElsewhere)) return imported;
  return imported.filter((entity) => repositories.has(ownToken(entity)));
}

function isRepositoryToken(token: unknown): token is string {
  return typeof token === 'string' && token.endsWith('Repository');
}

function isTokenOf(entity: EntityType, token: string): boolean {
  return `_${token}`.endsWith(`_${nameOf(entity)}Repository`);
}

function importedEntities(): EntityType[] {
  const targets = getMetadataArgsStorage().tables.map(({ target }) => target);
  return targets.filter((target) => typeof target === 'function') as EntityType[];
}
