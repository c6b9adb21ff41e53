import { isBlank, WRONG_TYPE } from '../codecs/codec.js';
import { inputName } from '../definition/shape.js';
import {
  assertOwned,
  inverseOf,
  isInverse,
  isToMany,
  mayBeEmpty,
  type Holder,
  type RelationMetadata,
} from '../mapping/metadata.js';
import {
  assign,
  assignParent,
  relatedListOf,
  relatedOf,
  syncForeignKey,
} from '../mapping/properties.js';
import { tableOf, type Table } from '../mapping/table.js';
import { invalidChoice, Problem } from '../messages.js';
import { TREE_CIRCLE } from '../storage/ancestors.js';
import { announceLoaded } from '../storage/loaded.js';
import { lookUp, rowFor } from '../storage/lookup.js';
import { referenceTo, spell } from '../storage/marks.js';
import { projectionOf, type Found } from '../storage/projection.js';
import { readRelated } from '../storage/related.js';
import { itemsOf } from '../validation/inputs.js';
import { makesCircle } from './circles.js';
import { mutatorsOf } from './mutators.js';
import type { Item, Plan } from './plan.js';
import { readReference, type Reference } from './references.js';

export interface RelationInput {
  readonly entity: Holder;
  readonly name: string;
  readonly input: unknown;
}

interface Parent extends RelationInput {
  readonly references: readonly Reference[];
  /** What it holds now, by key. One that is not stored yet is its own key. */
  readonly members: Map<unknown, Holder>;
}

export interface PlannedRelation {
  /** The related entities that came with data of their own. */
  readonly nested: readonly Item[];
  /** Puts the related entities on their parents. */
  readonly link: () => void;
}

/** Resolves one relation for all the entities of a level together. */
export async function planRelation(
  plan: Plan,
  relation: RelationMetadata,
  inputs: readonly RelationInput[],
  path: string,
): Promise<PlannedRelation> {
  const target = tableOf(relation.inverseEntityMetadata);
  assertOwned(relation);
  const addOnly = plan.options.addOnly?.includes(path) ?? false;
  const parents = inputs.map((input) => readParent(plan, relation, path, target, input));
  if (needsStoredMembers(plan, relation, parents, addOnly))
    await addStoredMembers(plan, relation, target, parents);

  const unknown = parents.flatMap(({ references, members }) =>
    references.flatMap(({ key }) => (key && !members.has(key.text) ? [key] : [])),
  );
  const lookup = {
    table: target,
    keys: [...new Map(unknown.map((key) => [key.text, key])).values()],
    found: new Map<string, Found>(),
  };
  await lookUp(plan.em, [lookup]);

  const nested: Item[] = [];
  const outcomes = parents.map((parent) => {
    const related = new Set<Holder>();
    for (const reference of parent.references) {
      const entity = entityFor(relation, target, parent, reference, lookup.found);
      if (entity instanceof Problem) plan.messages.add(reference.name, entity);
      else related.add(entity);
      if (reference.data && !(entity instanceof Problem))
        nested.push({ entity, data: reference.data, name: reference.name });
    }
    if (parent.references.length === 0 && !mayBeEmpty(relation) && isBlank(parent.input))
      plan.messages.add(parent.name, new Problem('required'));
    return { parent, related };
  });
  for (const { parent, related } of outcomes) {
    const held = new Set(parent.members.values());
    const added = [...related].filter((entity) => !held.has(entity));
    if (await makesCircle(plan, relation, parent.entity, added))
      plan.messages.add(parent.name, TREE_CIRCLE);
  }
  const link = () => {
    for (const { parent, related } of outcomes) {
      if (isToMany(relation)) setMany(plan, relation, parent, related, addOnly);
      else setOne(plan, relation, parent, [...related][0]);
    }
  };
  return { nested, link };
}

function readParent(
  plan: Plan,
  relation: RelationMetadata,
  path: string,
  target: Table,
  given: RelationInput,
): Parent {
  const { entity, name, input } = given;
  const held = new Set(relatedListOf(entity, relation));
  const members = new Map([...held].map((each) => [target.key.of(each)?.text ?? each, each]));
  const read = (item: unknown, itemName: string) =>
    readReference(plan, relation, path, entity, held, itemName, item);
  const references = (): Reference[] => {
    if (isToMany(relation)) {
      return itemsOf(input).map((item, index) =>
        read(item, typeof item === 'object' ? inputName(name, [index]) : name),
      );
    }
    const isList = Array.isArray(input) && target.key.columns.length === 1;
    if (isList) return [{ name, problem: WRONG_TYPE }];
    return isBlank(input) ? [] : [read(input, name)];
  };
  return { ...given, members, references: references() };
}

/**
 * What the entity holds may be nothing, or a filtered part. That matters wherever the input does
 * not replace it all.
 */
function needsStoredMembers(
  plan: Plan,
  relation: RelationMetadata,
  parents: readonly Parent[],
  addOnly: boolean,
): boolean {
  if (addOnly || relation.inverseEntityMetadata.deleteDateColumn) return true;
  if (isToMany(relation))
    return parents.some(
      ({ entity }) =>
        relatedOf(entity, relation) === undefined && mutatorsOf(plan, relation, entity),
    );
  return (
    relation.isOneToOne &&
    parents.some(
      ({ members, references: [first] }) => members.size === 0 && first?.data && !first.key,
    )
  );
}

async function addStoredMembers(
  plan: Plan,
  relation: RelationMetadata,
  target: Table,
  parents: readonly Parent[],
): Promise<void> {
  const keys = parents.map(({ entity }) => tableOf(relation.entityMetadata).key.of(entity));
  const stored = await readRelated(
    plan.em,
    { relation, parents: keys.filter((key) => key !== undefined), withDeleted: true },
    projectionOf(target, 't'),
  );
  await announceLoaded(plan.em, target.metadata, [...stored.values()].flat());
  for (const [index, { members }] of parents.entries()) {
    for (const { key, entity } of (keys[index] && stored.get(keys[index].text)) ?? [])
      if (!members.has(key.text)) members.set(key.text, entity);
  }
}

function entityFor(
  relation: RelationMetadata,
  target: Table,
  parent: Parent,
  reference: Reference,
  found: ReadonlyMap<string, Found>,
): Holder | Problem {
  const { problem, instance, key, data } = reference;
  if (problem) return problem;
  if (instance) return parent.members.get(target.key.of(instance)?.text) ?? instance;
  if (!key) return (relation.isOneToOne && [...parent.members.values()][0]) || target.create();
  const member = parent.members.get(key.text);
  if (member) return member;

  const row = rowFor(found, key, target);
  // A child's natural key, such as a line number, is part of its data.
  const isNewChild = data && isInverse(relation) && !target.key.isGenerated;
  if (!row) return isNewChild ? target.create() : invalidChoice(key.text);
  if (!isInverse(relation)) return row.entity;
  const { joinColumns } = inverseOf(relation);
  const owner = target.columnsOf(joinColumns).map((column) => row.raw[column.index]);
  const isOwn = spell(owner) === spell(referenceTo(parent.entity, joinColumns));
  const isFree = owner.includes(null) && !data;
  return isOwn || isFree ? row.entity : new Problem('not_owned');
}

function setOne(
  plan: Plan,
  relation: RelationMetadata,
  { entity }: Parent,
  related: Holder | undefined,
): void {
  if (related && related === relatedOf(entity, relation)) return;
  if (related && isInverse(relation)) assignParent(related, inverseOf(relation), entity);
  plan.set(entity, relation, related ?? null);
  syncForeignKey(entity, relation);
}

function setMany(
  plan: Plan,
  relation: RelationMetadata,
  { entity, members }: Parent,
  wanted: ReadonlySet<Holder>,
  addOnly: boolean,
): void {
  const { deleteDateColumn } = relation.inverseEntityMetadata;
  const current = new Set(members.values());
  // Nobody was shown a soft-deleted member, so leaving it out does not ask for its removal.
  const stays = (member: Holder) =>
    addOnly || wanted.has(member) || Boolean(deleteDateColumn?.getEntityValue(member));
  const removed = [...current].filter((member) => !stays(member));
  const added = [...wanted].filter((member) => !current.has(member));
  if (isInverse(relation))
    for (const child of added) assignParent(child, inverseOf(relation), entity);

  const mutators = mutatorsOf(plan, relation, entity);
  if (!mutators) return plan.set(entity, relation, [...[...current].filter(stays), ...added]);
  if (
    !Array.isArray(relatedOf(entity, relation)) ||
    relatedListOf(entity, relation).length !== current.size
  )
    assign(entity, relation, [...current]);
  if (added.length > 0) mutators.add(added);
  if (removed.length > 0) mutators.remove(removed);
}
