import type { EntitySubscriberInterface } from 'typeorm';
import { findSourceFiles } from '../../config/find-files.js';
import { projectRoot } from '../../config/project-root.js';
import type { ServiceLocator } from '../../container/container.js';
import { suggest } from '../../support/suggest.js';
import { hasMethod, kindOf } from '../../support/value-kind.js';
import { getMetadataArgsStorage } from '../../typeorm-internals/typeorm.cjs';
import { loadExports } from '../mapping/load-exports.js';
import { configError } from '../settings/config-error.js';
import { resolvePart } from '../settings/resolve-part.js';
import type { EventManagerSettings } from '../settings/sections.js';

const STEPS = [
  'Insert',
  'Update',
  'Remove',
  'SoftRemove',
  'Recover',
  'Query',
  'TransactionStart',
  'TransactionCommit',
  'TransactionRollback',
];
const EVENTS = [...STEPS.flatMap((step) => [`before${step}`, `after${step}`]), 'afterLoad'];

/** A glob or a file, as TypeORM's `subscribers` takes them. */
const PATH = /^[^#]*[*{][^#]*$|^[^#]*\.[cm]?[jt]s$/;

/** The subscribers of one `event_manager` section, then its listeners dressed as subscribers. */
export async function createSubscribers(
  container: ServiceLocator,
  key: string,
  settings: EventManagerSettings = {},
): Promise<EntitySubscriberInterface[]> {
  const section = `doctrine.event_manager.${key}`;
  const root = projectRoot(container.root);
  const subscribers: EntitySubscriberInterface[] = [];
  const seen = new Set<unknown>();

  async function add(path: string, values: unknown[]): Promise<void> {
    for (const value of new Set(values)) {
      if (seen.has(value)) continue;
      seen.add(value);
      const rules = isDecorated(value) ? {} : { methods: EVENTS };
      const { part } = await resolvePart<EntitySubscriberInterface>(container, path, value, rules);
      subscribers.push(part);
    }
  }

  for (const [index, value] of (settings.subscribers ?? []).entries()) {
    const isPath = typeof value === 'string' && PATH.test(value) && !container.has(value);
    const found = isPath ? await findSubscribers([value], root) : [];
    await add(`${section}.subscribers.${index}`, found.length > 0 ? found : [value]);
  }
  await add(`${section}.paths`, await findSubscribers([settings.paths ?? []].flat(), root));
  for (const [index, { events, listener }] of (settings.listeners ?? []).entries()) {
    const path = `${section}.listeners.${index}`;
    const { part } = await resolvePart(container, `${path}.listener`, listener);
    subscribers.push(subscriberFor(part, [events].flat(), path));
  }
  return subscribers;
}

async function findSubscribers(paths: string[], root: string): Promise<unknown[]> {
  const files = paths.flatMap((path) => findSourceFiles(path, root));
  const exported = await loadExports(files, root);
  return exported.map(({ value }) => value).filter(isDecorated);
}

function isDecorated(value: unknown): boolean {
  return getMetadataArgsStorage().entitySubscribers.some(({ target }) => target === value);
}

function subscriberFor(
  listener: unknown,
  events: string[],
  path: string,
): EntitySubscriberInterface {
  const subscriber: Record<string, unknown> = hasMethod(listener, 'listenTo')
    ? { listenTo: () => listener.listenTo() }
    : {};
  for (const event of events) {
    if (!EVENTS.includes(event))
      throw configError(
        `${path}.events`,
        `names "${event}", which is not an event of TypeORM.${suggest(event, EVENTS)}`,
      );
    const handler = hasMethod(listener, event) ? listener[event]?.bind(listener) : listener;
    if (typeof handler !== 'function')
      throw configError(
        `${path}.listener`,
        `is ${kindOf(listener)}, which has no method ${event}().`,
      );
    subscriber[event] = handler;
  }
  return subscriber;
}
