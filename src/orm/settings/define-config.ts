import type { MergeInstruction } from '../../config/merge.js';
import type { Dependencies } from '../../container/dependencies.js';
import type { DoctrineInput } from './sections.js';

/**
 * One file holds only part of the config, and may `replace()` or `remove()` what earlier ones gave.
 */
export type Mergeable<T> =
  | MergeInstruction
  | (T extends
      | readonly unknown[]
      | RegExp
      | ((...args: never[]) => unknown)
      | (abstract new (...args: never[]) => unknown)
      ? T
      : T extends object
        ? { [Key in keyof T]?: Mergeable<T[Key]> }
        : T);

/** The known sections are checked; any other key is yours. */
export interface BundleConfig {
  dependencies?: Mergeable<Dependencies>;
  doctrine?: Mergeable<DoctrineInput>;
  config_cache_enabled?: boolean;
  [section: string]: unknown;
}

/** Gives a config file its types. It returns the config as it is. */
export function defineConfig(config: BundleConfig): BundleConfig {
  return config;
}
