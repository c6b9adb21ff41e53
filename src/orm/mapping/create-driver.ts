import type { ServiceLocator } from '../../container/container.js';
import { configError, invalidConfig } from '../settings/config-error.js';
import { missingReference } from '../settings/references.js';
import { resolvePart } from '../settings/resolve-part.js';
import type { Settings } from '../settings/sections.js';
import { DecoratorDriver, EntitySchemaDriver, MappingDriverChain } from './drivers.js';
import type { DriverOptions, MappingDriver } from '../settings/parts/mapping-driver.js';

const BUILT_IN = { DecoratorDriver, EntitySchemaDriver, MappingDriverChain };
const IGNORED_KEYS = new Map<unknown, ('paths' | 'entities' | 'drivers' | 'default_driver')[]>([
  [MappingDriverChain, ['paths', 'entities']],
  [DecoratorDriver, ['drivers', 'default_driver']],
  [EntitySchemaDriver, ['drivers', 'default_driver']],
]);

/** The service `doctrine.driver.<key>` if there is one, else a driver made from that section. */
export async function driverFor(
  container: ServiceLocator,
  settings: Settings,
  key: string,
  neededBy: string[],
): Promise<MappingDriver> {
  const section = `doctrine.driver.${key}`;
  if (neededBy.includes(section))
    throw configError(section, `includes itself: ${[...neededBy, section].join(' -> ')}.`);
  if (!container.has(section)) return createDriver(container, settings, key, neededBy);
  return (
    await resolvePart<MappingDriver>(container, section, section, { methods: ['loadEntities'] })
  ).part;
}

export async function createDriver(
  container: ServiceLocator,
  settings: Settings,
  key: string,
  neededBy: string[] = [],
): Promise<MappingDriver> {
  const section = `doctrine.driver.${key}`;
  const config = settings.driver?.[key];
  if (!config)
    throw invalidConfig([
      missingReference(settings, neededBy.at(-1) ?? 'The container', 'driver', key),
    ]);

  const drivers: MappingDriver[] = [];
  for (const inner of [...Object.values(config.drivers ?? {}), config.default_driver]) {
    if (inner != null)
      drivers.push(await driverFor(container, settings, inner, [...neededBy, section]));
  }
  const options: DriverOptions = {
    paths: config.paths,
    entities: config.entities,
    options: config.options,
    drivers,
    root: container.root,
    section,
  };
  const { part } = await resolvePart<MappingDriver>(container, `${section}.class`, config.class, {
    builtIn: BUILT_IN,
    args: [options],
    methods: ['loadEntities'],
  });

  const ignored = IGNORED_KEYS.get(part.constructor)?.find((name) => config[name]);
  if (!ignored) return part;
  throw configError(
    `${section}.${ignored}`,
    `has no effect on a ${part.constructor.name}. Give it a driver section of its own.`,
  );
}
