import type { Holder, RelationMetadata } from '../mapping/metadata.js';
import { assign, holderOf, methodFor, relatedListOf } from '../mapping/properties.js';
import type { Plan } from './plan.js';

type Mutator = (entities: readonly Holder[]) => void;

/**
 * The entity's own ways of changing a list: `addTags(list)` or `addTag(one)`, and the same for
 * `remove`.
 */
export function mutatorsOf(
  { options }: Plan,
  relation: RelationMetadata,
  entity: Holder,
): { add: Mutator; remove: Mutator } | undefined {
  const holder =
    options.byValue === false ? undefined : holderOf(entity, relation.embeddedMetadata);
  const add = holder && mutator(holder, 'add', relation.propertyName);
  const remove = holder && mutator(holder, 'remove', relation.propertyName);
  if (!add && !remove) return undefined;
  const held = () => relatedListOf(entity, relation);
  const append: Mutator = (entities) => assign(entity, relation, [...held(), ...entities]);
  const drop: Mutator = (entities) => {
    const staying = held().filter((each) => !entities.includes(each));
    assign(entity, relation, staying);
  };
  return { add: add ?? append, remove: remove ?? drop };
}

function mutator(holder: Holder, verb: string, property: string): Mutator | undefined {
  const forList = methodFor(holder, verb, property);
  if (forList) return (entities) => void forList(entities);
  const singulars = [
    property.replace(/s$/, ''),
    property.replace(/es$/, ''),
    property.replace(/ies$/, 'y'),
    property.replace(/children$/, 'child'),
  ];
  const forOne = singulars.map((name) => methodFor(holder, verb, name)).find(Boolean);
  return forOne && ((entities) => entities.forEach((each) => forOne(each)));
}
