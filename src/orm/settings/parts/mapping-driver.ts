import type { EntitySchema } from 'typeorm';

/** A class decorated with `@Entity()` or `@ViewEntity()`, or an `EntitySchema`. */
export type MappedEntity =
  (abstract new (...args: never[]) => object) | Pick<EntitySchema, '@instanceof'>;

/** Tells a manager which entities it has. */
export interface MappingDriver {
  loadEntities(): MappedEntity[] | Promise<MappedEntity[]>;
}

/** What a driver's class is constructed with: its section of the config, and where that stands. */
export interface DriverOptions {
  paths?: string | string[];
  entities?: MappedEntity[];
  /** For a driver of your own. */
  options?: Record<string, unknown>;
  /** For a chain: the drivers that its section names. */
  drivers?: MappingDriver[];
  /** Where relative paths start. */
  root?: string;
  /** The section's config path, for messages. */
  section?: string;
}
