import type { EntityManager, EntityMetadata } from 'typeorm';
import { isBlank, WRONG_TYPE, type Conventions } from '../codecs/codec.js';
import { emptyValue, readValue, sameValue } from '../codecs/read-value.js';
import { inputName } from '../definition/shape.js';
import type { Column } from '../mapping/column.js';
import { Journal } from '../mapping/journal.js';
import {
  concreteMetadata,
  isManaged,
  membersOf,
  relationBehind,
  type EmbeddedMetadata,
  type Holder,
  type RelationMetadata,
} from '../mapping/metadata.js';
import { assignRelated, ensureHolder, relatedOf, setByValue } from '../mapping/properties.js';
import { tableOf } from '../mapping/table.js';
import { Problem, type MessageList } from '../messages.js';
import { lookUp, type Probe } from '../storage/lookup.js';
import { isData, type Data } from '../validation/body.js';
import { mayWrite, strategyFor, type HydratorOptions } from './options.js';
import { planRelation, type RelationInput } from './plan-relation.js';

/** An entity and the data meant for it. */
export interface Item {
  readonly entity: Holder;
  readonly data: Data;
  /** What the names in its messages start with. */
  readonly name: string;
}

/** What one level of the data asks for, gathered so that each relation is looked up once. */
interface Level {
  readonly trail: string;
  readonly toParent?: RelationMetadata;
  readonly relations: Map<RelationMetadata, RelationInput[]>;
  readonly newKeys: Map<Holder, { name: string; values: Map<Column, unknown> }>;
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

  async add(
    metadata: EntityMetadata,
    items: readonly Item[],
    trail = '',
    toParent?: RelationMetadata,
  ): Promise<void> {
    const level: Level = { trail, toParent, relations: new Map(), newKeys: new Map() };
    for (const item of items) {
      const concrete = concreteMetadata(metadata, item.entity);
      this.later(() => this.#journal.remember(item.entity, concrete));
      this.#read(level, concrete, item);
    }
    await this.#refuseTakenKeys(metadata, level);
    for (const [relation, inputs] of level.relations)
      await planRelation(this, relation, inputs, trail + relation.propertyPath);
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

  /** The data's values under the names of the properties. Keys that name no mapped property are dropped. */
  byProperty(
    metadata: EntityMetadata,
    data: Data,
    embedded?: EmbeddedMetadata,
  ): Map<string, { key: string; value: unknown }> {
    const { namingStrategy } = this.options;
    const names = [...membersOf(metadata, embedded).keys()];
    const propertyOf = (key: string) =>
      namingStrategy
        ? (names.find((name) => namingStrategy.extract(name) === key) ??
          namingStrategy.hydrate(key))
        : key;
    const entries = Object.entries(data).map(
      ([key, value]) => [propertyOf(key), { key, value }] as const,
    );
    return new Map(
      entries.filter(([property, { value }]) => value !== undefined && names.includes(property)),
    );
  }

  #read(level: Level, metadata: EntityMetadata, item: Item, embedded?: EmbeddedMetadata): void {
    const members = membersOf(metadata, embedded);
    for (const [property, { key, value }] of this.byProperty(metadata, item.data, embedded)) {
      const member = members.get(property)!;
      const path = level.trail + member.metadata.propertyPath;
      const name = inputName(item.name, [key]);
      if (!mayWrite(this.options, path)) continue;
      const strategy = strategyFor(this.options, path);
      const input = strategy?.hydrate ? strategy.hydrate(value, item.data) : value;
      if (input === undefined) continue;

      if (member.kind === 'column')
        this.#readColumn(
          level,
          tableOf(metadata).column(member.metadata),
          item.entity,
          name,
          input,
        );
      else if (member.kind === 'relation')
        this.#readRelation(level, member.metadata, { entity: item.entity, name, input });
      else if (isData(input))
        this.#read(level, metadata, { ...item, name, data: input }, member.metadata);
      else if (input !== null) this.messages.add(name, WRONG_TYPE);
      else {
        // TypeORM ignores an embeddable that is null.
        const nulls = [...membersOf(metadata, member.metadata).keys()].map((each) => [
          this.options.namingStrategy?.extract(each) ?? each,
          null,
        ]);
        this.#read(
          level,
          metadata,
          { ...item, name, data: Object.fromEntries(nulls) as Data },
          member.metadata,
        );
      }
    }
  }

  #readColumn(level: Level, column: Column, entity: Holder, name: string, input: unknown): void {
    const { metadata, codec } = column;
    const current = column.get(entity);
    if (input === current || isManaged(metadata) || (metadata.isPrimary && !isBlank(current)))
      return;
    if (level.toParent?.joinColumns.includes(metadata)) return;
    const relation = relationBehind(metadata);
    const targetKey = relation?.inverseEntityMetadata.primaryColumns;

    let value = readValue(codec, input, this.conventions);
    if (value === null && !metadata.isNullable)
      value =
        input === null || metadata.isPrimary || relation
          ? new Problem('required')
          : emptyValue(codec);
    if (value instanceof Problem) return this.messages.add(name, value);
    if (sameValue(codec, value, current)) return;
    if (metadata.isPrimary)
      (
        level.newKeys.get(entity) ??
        level.newKeys.set(entity, { name, values: new Map() }).get(entity)!
      ).values.set(column, value);
    if (relation && targetKey!.length === 1 && targetKey![0] === metadata.referencedColumn)
      return this.#readRelation(level, relation, { entity, name, input: value });
    this.later(() => {
      // A loaded relation would win over its column.
      if (metadata.relationMetadata && relatedOf(entity, metadata.relationMetadata) !== undefined)
        assignRelated(entity, metadata.relationMetadata, undefined);
      this.set(entity, metadata, value);
    });
  }

  #readRelation(
    { relations, toParent }: Level,
    relation: RelationMetadata,
    given: RelationInput,
  ): void {
    const isFixed =
      relation.isWithJoinColumn &&
      relation.joinColumns.every(
        (column) => column.isPrimary && !isBlank(column.getEntityValue(given.entity)),
      );
    if (isFixed || relation === toParent || given.input === relatedOf(given.entity, relation))
      return;
    (relations.get(relation) ?? relations.set(relation, []).get(relation)!).push(given);
  }

  /** `em.save` would overwrite the row that has the key. */
  async #refuseTakenKeys(metadata: EntityMetadata, { newKeys }: Level): Promise<void> {
    const table = tableOf(metadata);
    const { columns } = table.key;
    const probes = [...newKeys].flatMap(
      ([entity, { name, values }]): (Probe & { name: string })[] => {
        const parts = columns.map((column) => values.get(column) ?? column.get(entity));
        return parts.some(isBlank)
          ? []
          : [
              {
                name,
                table,
                columns,
                stored: columns.map((column, index) => column.toStorage(parts[index])),
                except: [],
              },
            ];
      },
    );
    await lookUp(this.em, [], probes);
    for (const { name, taken } of probes) if (taken) this.messages.add(name, new Problem('unique'));
  }
}
