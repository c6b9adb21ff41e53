import { getMetadataArgsStorage, InstanceChecker } from '../../typeorm-internals/typeorm.cjs';
import type { MappedEntity } from '../settings/parts/mapping-driver.js';

export interface EntityKind {
  /** With its article. */
  noun: string;
  matches(value: unknown): boolean;
}

export const DECORATED: EntityKind = {
  noun: 'a class decorated with @Entity()',
  matches: (value) => getMetadataArgsStorage().tables.some(({ target }) => target === value),
};

export const SCHEMA: EntityKind = {
  noun: 'an EntitySchema',
  matches: (value) => InstanceChecker.isEntitySchema(value),
};

export function isEntity(value: unknown): value is MappedEntity {
  return SCHEMA.matches(value) || DECORATED.matches(value);
}
