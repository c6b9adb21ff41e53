import { CACHED_AS } from '../../config/cache-encoding.js';
import type { Container } from '../../container/container.js';
import type { AbstractFactory } from '../../container/dependencies.js';
import { createCacheStore } from '../cache/create-store.js';
import type { BundleConfig } from '../settings/define-config.js';
import { EntityManagerFactory, managerFor } from './entity-manager-factory.js';
import { createDriver } from '../mapping/create-driver.js';
import { loadSettings } from '../settings/load-settings.js';
import { managerKeys, sectionKeysOf } from '../settings/references.js';
import type { Settings } from '../settings/sections.js';

const SERVICE_NAME = /^doctrine\.(entity_manager|connection|driver|cache)\.(.+)$/;

/**
 * Exported only so that the config cache can refer to it.
 * @internal
 */
export class DoctrineServiceFactory implements AbstractFactory {
  static readonly [CACHED_AS] = { name: 'DoctrineServiceFactory' };

  canCreate(container: Container, name: string): boolean {
    const [, section, key] = SERVICE_NAME.exec(name) ?? [];
    if (!key) return false;
    const settings = (container.config.doctrine ?? {}) as Settings;
    return (
      section === 'entity_manager'
        ? managerKeys(settings)
        : Object.keys(settings[section as keyof Settings] ?? {})
    ).includes(key);
  }

  async create(container: Container, name: string): Promise<unknown> {
    const [, section, key = ''] = SERVICE_NAME.exec(name) ?? [];
    if (section === 'entity_manager') return new EntityManagerFactory(key).create(container);
    const settings = await loadSettings(container);
    if (section === 'driver') return createDriver(container, settings, key);
    if (section === 'cache') return (await createCacheStore(container, settings, key)).store;
    // The manager's own data source, so that one key never has two pools.
    const user = managerKeys(settings).find(
      (manager) => sectionKeysOf(settings, manager).connection === key,
    );
    return (await managerFor(container, user ?? key)).dataSource;
  }
}

/**
 * Offers every configured key as the services `doctrine.entity_manager.<key>`, `.connection.<key>`,
 * `.driver.<key>` and `.cache.<key>`.
 */
export function DoctrineConfigProvider(): BundleConfig {
  return { dependencies: { abstract_factories: [DoctrineServiceFactory] } };
}
