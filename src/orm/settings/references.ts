import type { ServiceLocator } from '../../container/container.js';
import { suggest } from '../../support/suggest.js';
import type { Settings } from './sections.js';

/** The sections that one manager is made from. Each defaults to the manager's own key. */
export function sectionKeysOf(
  settings: Settings,
  key: string,
): { connection: string; configuration: string; event_manager: string } {
  const {
    connection = key,
    configuration = key,
    event_manager = key,
  } = settings.entity_manager?.[key] ?? {};
  return { connection, configuration, event_manager };
}

/** A connection that no `entity_manager` entry mentions is a manager too. */
export function managerKeys(settings: Pick<Settings, 'entity_manager' | 'connection'>): string[] {
  return [
    ...new Set([
      ...Object.keys(settings.entity_manager ?? {}),
      ...Object.keys(settings.connection ?? {}),
    ]),
  ];
}

export function missingReference(
  settings: Settings,
  from: string,
  section: keyof Settings,
  key: string,
): string {
  const hint = suggest(key, Object.keys(settings[section] ?? {}));
  return `${from} needs doctrine.${section}.${key}, which is not configured.${hint}`;
}

/** References that lead nowhere, and sections that a misspelt key leaves unused. */
export function checkReferences(settings: Settings, container: ServiceLocator): string[] {
  const problems: string[] = [];
  const managers = managerKeys(settings);

  function need(from: string, section: keyof Settings, key: string | null | undefined): void {
    if (key == null || Object.hasOwn(settings[section] ?? {}, key)) return;
    const replaceable = section === 'driver' || section === 'cache';
    if (!replaceable || !container.has(`doctrine.${section}.${key}`))
      problems.push(missingReference(settings, `doctrine.${from}`, section, key));
  }

  function needUser(section: keyof Settings, key: string, used: string[]): void {
    if (!used.includes(key))
      problems.push(
        `doctrine.${section}.${key} belongs to no entity manager.${suggest(key, used)}`,
      );
  }

  for (const [key, manager] of Object.entries(settings.entity_manager ?? {})) {
    need(`entity_manager.${key}`, 'connection', manager.connection ?? key);
    for (const section of ['configuration', 'event_manager'] as const) {
      if (manager[section] !== key)
        need(`entity_manager.${key}.${section}`, section, manager[section]);
    }
  }
  for (const [key, configuration] of Object.entries(settings.configuration ?? {})) {
    need(`configuration.${key}.driver`, 'driver', configuration.driver);
    need(`configuration.${key}.result_cache`, 'cache', configuration.result_cache);
  }
  for (const [key, driver] of Object.entries(settings.driver ?? {})) {
    for (const [name, inner] of Object.entries(driver.drivers ?? {}))
      need(`driver.${key}.drivers.${name}`, 'driver', inner);
    need(`driver.${key}.default_driver`, 'driver', driver.default_driver);
  }
  // Without any connection, that is the mistake to report.
  if (managers.length === 0) return problems;
  for (const section of ['configuration', 'event_manager'] as const) {
    const used = managers.map((key) => sectionKeysOf(settings, key)[section]);
    for (const key of Object.keys(settings[section] ?? {})) needUser(section, key, used);
  }
  for (const [key, { entity_manager }] of Object.entries(settings.migrations ?? {}))
    needUser('migrations', entity_manager ?? key, managers);
  for (const key of Object.keys(settings.seeds ?? {})) needUser('seeds', key, managers);
  return problems;
}
