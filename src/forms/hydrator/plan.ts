import type { EntityManager, EntityMetadata } from 'typeorm';
import type { Conventions } from '../codecs/codec.js';
import type { Column } from '../mapping/column.js';
import { Journal } from '../mapping/journal.js';
import {
  membersOf,
  type EmbeddedMetadata,
  type Holder,
  type Member,
  type RelationMetadata,
} from '../mapping/metadata.js';
import { ensureHolder, setByValue } from '../mapping/properties.js';
import type { MessageList } from '../messages.js';
import type { Data } from '../validation/body.js';
import type { HydratorOptions } from './options.js';

/** An entity and the data meant for it. */
export interface Item {
  readonly entity: Holder;
  readonly data: Data;
  /** What the names in its messages start with. */
  readonly name: string;
}

/** The data's value for one mapped property, and the key that it came under. */
export interface Given {
  readonly member: Member;
  readonly key: string;
  readonly value: unknown;
}

/** Works out every assignment first, so that none is made unless all can be. */
export class Plan {
  readonly #steps: (() => void)[] = [];
  readonly #journal = new Journal();

  constructor(
    readonly em: EntityManager,
    readonly options: HydratorOptions,
    readonly conventions: Conventions,
    readonly messages: MessageList,
  ) {}

  /** So that the entity can be put back as it was if a later step throws. */
  protect(entity: Holder, metadata: EntityMetadata): void {
    this.later(() => this.#journal.remember(entity, metadata));
  }

  later(step: () => void): void {
    this.#steps.push(step);
  }

  /** A setter may still throw. */
  apply(): void {
    try {
      for (const step of this.#steps) step();
    } catch (error) {
      this.#journal.undo();
      throw error;
    }
  }

  set(
    entity: Holder,
    { embeddedMetadata, propertyName }: Column['metadata'] | RelationMetadata,
    value: unknown,
  ): void {
    const holder = ensureHolder(entity, embeddedMetadata);
    if (this.options.byValue === false) holder[propertyName] = value;
    else setByValue(holder, propertyName, value);
  }

  /**
   * The data's values under the names of the properties. Keys that name no mapped property are
   * dropped.
   */
  byProperty(
    metadata: EntityMetadata,
    data: Data,
    embedded?: EmbeddedMetadata,
  ): Map<string, Given> {
    const members = membersOf(metadata, embedded);
    const given = new Map<string, Given>();
    for (const [key, value] of Object.entries(data)) {
      const property = this.#propertyFor(key, members);
      const member = members.get(property);
      if (member && value !== undefined) given.set(property, { member, key, value });
    }
    return given;
  }

  #propertyFor(key: string, members: ReadonlyMap<string, Member>): string {
    const { namingStrategy } = this.options;
    if (!namingStrategy) return key;
    const property = [...members.keys()].find((name) => namingStrategy.extract(name) === key);
    return property ?? namingStrategy.hydrate(key);
  }
}
