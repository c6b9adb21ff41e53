import type { EntityMetadata } from 'typeorm';
import { getOrCreate } from '../../support/get-or-create.js';
import { isBlank, WRONG_TYPE } from '../codecs/codec.js';
import { emptyValue, readValue, sameValue } from '../codecs/read-value.js';
import { inputName } from '../definition/shape.js';
import type { Column } from '../mapping/column.js';
import {
  concreteMetadata,
  isInverse,
  isManaged,
  membersOf,
  relationBehind,
  type ColumnMetadata,
  type EmbeddedMetadata,
  type Holder,
  type RelationMetadata,
} from '../mapping/metadata.js';
import { assignRelated, relatedOf } from '../mapping/properties.js';
import { tableOf, type Table } from '../mapping/table.js';
import { Problem } from '../messages.js';
import { lookUp, type Probe } from '../storage/lookup.js';
import { isData, type Data } from '../validation/body.js';
import { mayWrite, strategyFor } from './options.js';
import { planRelation, type RelationInput } from './plan-relation.js';
import type { Item, Plan } from './plan.js';

/** Plans the items' columns and relations, and then the data nested in those. */
export async function planItems(
  plan: Plan,
  metadata: EntityMetadata,
  items: readonly Item[],
  trail = '',
  toParent?: RelationMetadata,
): Promise<void> {
  const level = new Level(plan, trail, toParent);
  for (const item of items) {
    const concrete = concreteMetadata(metadata, item.entity);
    plan.protect(item.entity, concrete);
    level.read(concrete, item);
  }
  await level.refuseTakenKeys(tableOf(metadata));

  for (const [relation, inputs] of level.relations) {
    const path = trail + relation.propertyPath;
    const { nested, link } = await planRelation(plan, relation, inputs, path);
    const back = isInverse(relation) ? relation.inverseRelation : undefined;
    // The related entities are filled first, so that setters and adders get them whole.
    await planItems(plan, relation.inverseEntityMetadata, nested, `${path}.`, back);
    plan.later(link);
  }
}

/** What one level of the data asks for, gathered so that each relation is looked up once. */
class Level {
  readonly relations = new Map<RelationMetadata, RelationInput[]>();
  readonly #newKeys = new Map<Holder, { name: string; values: Map<Column, unknown> }>();

  constructor(
    private readonly plan: Plan,
    private readonly trail: string,
    private readonly toParent: RelationMetadata | undefined,
  ) {}

  read(metadata: EntityMetadata, item: Item, embedded?: EmbeddedMetadata): void {
    const { plan } = this;
    const { entity, data } = item;
    for (const { member, key, value } of plan.byProperty(metadata, data, embedded).values()) {
      const path = this.trail + member.metadata.propertyPath;
      const name = inputName(item.name, [key]);
      if (!mayWrite(plan.options, path)) continue;
      const strategy = strategyFor(plan.options, path);
      const input = strategy?.hydrate ? strategy.hydrate(value, data) : value;
      if (input === undefined) continue;

      if (member.kind === 'column') {
        this.#readColumn(tableOf(metadata).column(member.metadata), entity, name, input);
      } else if (member.kind === 'relation') {
        this.#readRelation(member.metadata, { entity, name, input });
      } else {
        const inner = input === null ? this.#nullsFor(metadata, member.metadata) : input;
        if (isData(inner)) this.read(metadata, { entity, name, data: inner }, member.metadata);
        else plan.messages.add(name, WRONG_TYPE);
      }
    }
  }

  /** `em.save` would overwrite the row that has the key. */
  async refuseTakenKeys(table: Table): Promise<void> {
    const { columns } = table.key;
    const probes: (Probe & { name: string })[] = [];
    for (const [entity, { name, values }] of this.#newKeys) {
      const parts = columns.map((column) => values.get(column) ?? column.get(entity));
      if (parts.some(isBlank)) continue;
      const stored = columns.map((column, index) => column.toStorage(parts[index]));
      probes.push({ name, table, columns, stored, except: [] });
    }
    await lookUp(this.plan.em, [], probes);
    for (const { name, taken } of probes)
      if (taken) this.plan.messages.add(name, new Problem('unique'));
  }

  /** TypeORM ignores an embeddable that is null, so each of its properties is emptied. */
  #nullsFor(metadata: EntityMetadata, embedded: EmbeddedMetadata): Data {
    const { namingStrategy } = this.plan.options;
    const properties = [...membersOf(metadata, embedded).keys()];
    const keys = properties.map((property) => namingStrategy?.extract(property) ?? property);
    return Object.fromEntries(keys.map((key) => [key, null]));
  }

  #readColumn(column: Column, entity: Holder, name: string, input: unknown): void {
    const { plan } = this;
    const { metadata, codec } = column;
    const current = column.get(entity);
    const isFixed = isManaged(metadata) || (metadata.isPrimary && !isBlank(current));
    if (input === current || isFixed || this.toParent?.joinColumns.includes(metadata)) return;
    const relation = relationBehind(metadata);

    let value = readValue(codec, input, plan.conventions);
    if (value === null && !metadata.isNullable) {
      const isRequired = input === null || metadata.isPrimary || relation !== undefined;
      value = isRequired ? new Problem('required') : emptyValue(codec);
    }
    if (value instanceof Problem) return plan.messages.add(name, value);
    if (sameValue(codec, value, current)) return;
    if (metadata.isPrimary) {
      const key = getOrCreate(this.#newKeys, entity, () => ({ name, values: new Map() }));
      key.values.set(column, value);
    }
    if (relation && refersToWholeKey(metadata, relation))
      return this.#readRelation(relation, { entity, name, input: value });
    plan.later(() => {
      // A loaded relation would win over its column.
      if (metadata.relationMetadata && relatedOf(entity, metadata.relationMetadata) !== undefined)
        assignRelated(entity, metadata.relationMetadata, undefined);
      plan.set(entity, metadata, value);
    });
  }

  #readRelation(relation: RelationMetadata, given: RelationInput): void {
    const { entity, input } = given;
    const isSetKey = (column: ColumnMetadata) =>
      column.isPrimary && !isBlank(column.getEntityValue(entity));
    const isFixed = relation.isWithJoinColumn && relation.joinColumns.every(isSetKey);
    if (isFixed || relation === this.toParent || input === relatedOf(entity, relation)) return;
    getOrCreate(this.relations, relation, () => []).push(given);
  }
}

function refersToWholeKey(column: ColumnMetadata, relation: RelationMetadata): boolean {
  const key = relation.inverseEntityMetadata.primaryColumns;
  return key.length === 1 && key[0] === column.referencedColumn;
}
