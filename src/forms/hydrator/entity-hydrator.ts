import type { EntityManager, EntityMetadata, EntitySchema, ObjectType } from 'typeorm';
import { onPrimary } from '../../orm/ambient/routing.js';
import { conventionsOf, type Conventions } from '../codecs/codec.js';
import { assertEntity, HydrationError, notMapped } from '../errors.js';
import {
  assertNotOtherEntity,
  concreteMetadata,
  membersOf,
  metadataOf,
  type EmbeddedMetadata,
  type Holder,
  type Member,
} from '../mapping/metadata.js';
import { methodFor, relatedOf } from '../mapping/properties.js';
import { tableOf } from '../mapping/table.js';
import { FORM_KEY, MessageList, Problem } from '../messages.js';
import { assertKnownOptions } from '../options/known-options.js';
import { DEFAULT_LIMITS } from '../options/limits.js';
import { readBody } from '../validation/body.js';
import { planItems } from './level.js';
import { strategyFor, type HydratorOptions } from './options.js';
import { Plan } from './plan.js';

/** Moves data between an entity and plain values. It saves nothing. */
export class EntityHydrator<Entity extends object> {
  readonly #em: EntityManager;
  readonly #metadata: EntityMetadata;
  readonly #options: HydratorOptions;
  readonly #conventions: Conventions;

  constructor(
    em: EntityManager,
    entity: EntitySchema<Entity> | ObjectType<Entity>,
    options: HydratorOptions = {},
  ) {
    this.#em = em;
    this.#metadata = metadataOf(em, entity);
    this.#options = options;
    this.#conventions = conventionsOf(options.locale, options.timeZone);
    assertKnownOptions(this.#metadata.name, 'hydrator', options);
    const paths = [
      ...(options.fields ?? []),
      ...(options.addOnly ?? []),
      ...Object.keys(options.strategies ?? {}).filter((path) => path !== '*'),
    ];
    for (const path of paths) assertPath(this.#metadata, path);
  }

  /** The mapped properties that are loaded. Related entities and embeddables stay objects. */
  extract(entity: Entity): Record<string, unknown> {
    assertEntity('extract', entity);
    const { filter, namingStrategy } = this.#options;
    const entries: [string, unknown][] = [];
    for (const [property, member] of membersOf(concreteMetadata(this.#metadata, entity))) {
      if (!(filter?.(property, entity) ?? true)) continue;
      const held = this.#read(entity as Holder, property, member);
      if (held === undefined) continue;
      const strategy = strategyFor(this.#options, property);
      const key = namingStrategy?.extract(property) ?? property;
      entries.push([key, strategy?.extract ? strategy.extract(held, entity) : held]);
    }
    return Object.fromEntries(entries);
  }

  /**
   * Converts the data and puts it on the entity, a new one by default. Throws a `HydrationError`,
   * having changed nothing, unless all of it converts.
   */
  async hydrate(
    data: unknown,
    entity = tableOf(this.#metadata).create() as Entity,
  ): Promise<Entity> {
    assertEntity('hydrate', entity);
    assertNotOtherEntity('hydrate', this.#metadata, entity);
    const messages = new MessageList(this.#options);
    const plan = new Plan(this.#em, this.#options, this.#conventions, messages);
    const body = readBody(data, { ...DEFAULT_LIMITS, ...this.#options.limits });
    if (body instanceof Problem) messages.add(FORM_KEY, body);
    else
      await onPrimary(this.#em, () =>
        planItems(plan, this.#metadata, [{ entity: entity as Holder, data: body, name: '' }]),
      );
    if (messages.count > 0) throw new HydrationError(this.#metadata.name, messages.toObject());
    plan.apply();
    return entity;
  }

  #read(entity: Holder, property: string, member: Member): unknown {
    const getter =
      this.#options.byValue === false
        ? undefined
        : (methodFor(entity, 'get', property) ?? methodFor(entity, 'is', property));
    if (member.kind === 'relation' && (member.metadata.isLazy || !getter))
      return relatedOf(entity, member.metadata);
    return getter ? getter() : entity[property];
  }
}

function assertPath(root: EntityMetadata, path: string): void {
  let metadata: EntityMetadata | undefined = root;
  let embedded: EmbeddedMetadata | undefined;
  for (const name of path.split('.')) {
    const members: Map<string, Member> = metadata
      ? membersOf(metadata, embedded)
      : new Map<string, Member>();
    const member = members.get(name);
    if (!member) throw notMapped(`${root.name}.${path}`, name, members.keys());
    embedded = member.kind === 'embedded' ? member.metadata : undefined;
    if (member.kind !== 'embedded')
      metadata = member.kind === 'relation' ? member.metadata.inverseEntityMetadata : undefined;
  }
}
