import type { Container } from '../container/container.js';
import { loadSettings } from '../orm/settings/load-settings.js';
import { BundleError } from '../support/bundle-error.js';
import { suggest } from '../support/suggest.js';

export interface MigratorSettings {
  /** The section's path in the config, for messages. */
  section: string;
  managerKey: string;
  root: string;
  paths: string[];
  classes: (new () => object)[];
  createIn?: string;
  tableName: string;
  lockTimeout: number;
  metadataLockTimeout: number;
  transactional: boolean;
  allOrNothing: boolean;
  failOnEdited: boolean;
  checkFirst: boolean;
  protectRollback: boolean;
}

export async function readMigratorSettings(
  container: Container,
  key: string,
): Promise<MigratorSettings> {
  const sections = (await loadSettings(container)).migrations ?? {};
  const section = `doctrine.migrations.${key}`;
  const config = sections[key];
  if (!config) {
    const similar = suggest(key, Object.keys(sections));
    const remedy = `Add it, for example as { paths: 'migrations' }.${similar}`;
    throw new BundleError('MIGRATIONS_NOT_CONFIGURED', `${section} is not configured. ${remedy}`);
  }
  return {
    section,
    managerKey: config.entity_manager ?? key,
    root: container.root,
    paths: [config.paths ?? (config.migrations ? [] : 'migrations')].flat(),
    classes: config.migrations ?? [],
    createIn: config.create_in,
    tableName: config.table_name ?? 'migrations',
    lockTimeout: config.lock_timeout ?? 600,
    metadataLockTimeout: config.metadata_lock_timeout ?? 30,
    transactional: config.transactional ?? true,
    allOrNothing: config.all_or_nothing ?? false,
    failOnEdited: config.fail_on_edited ?? false,
    checkFirst: config.check_first ?? false,
    protectRollback: config.protect_rollback ?? false,
  };
}
