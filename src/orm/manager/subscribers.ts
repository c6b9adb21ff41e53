import type { EntitySubscriberInterface } from 'typeorm';
import type { ServiceLocator } from '../../container/container.js';
import { suggest } from '../../support/suggest.js';
import { hasMethod, kindOf } from '../../support/value-kind.js';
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

/** The subscribers of one `event_manager` section, then its listeners dressed as subscribers. */
export async function createSubscribers(
  container: ServiceLocator,
  key: string,
  settings: EventManagerSettings = {},
): Promise<EntitySubscriberInterface[]> {
  const section = `doctrine.event_manager.${key}`;
  const subscribers: EntitySubscriberInterface[] = [];
  for (const [index, value] of (settings.subscribers ?? []).entries()) {
    subscribers.push(
      (
        await resolvePart<EntitySubscriberInterface>(
          container,
          `${section}.subscribers.${index}`,
          value,
          { methods: EVENTS },
        )
      ).part,
    );
  }
  for (const [index, { events, listener }] of (settings.listeners ?? []).entries()) {
    const path = `${section}.listeners.${index}`;
    subscribers.push(
      subscriberFor(
        (await resolvePart(container, `${path}.listener`, listener)).part,
        [events].flat(),
        path,
      ),
    );
  }
  return subscribers;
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
