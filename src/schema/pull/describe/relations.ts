import { columnOf, sameList, type ForeignKey } from '../../model/schema.js';
import {
  decorator,
  isEmpty,
  source,
  type Decorator,
  type Options,
  type Value,
} from '../code/code.js';
import type { ClassBody, Property } from '../code/entity-file.js';
import { sameSet, type Entity, type Link } from '../layout/layout.js';
import { parameterName } from '../names/identifiers.js';
import { named } from '../read/details.js';
import { inKeyOrder, propertyFor } from './columns.js';
import { unless, type Scene } from './scene.js';

type Followed = Required<Link>;

/** States each foreign key of an entity, with a relation wherever TypeORM can follow it. */
export function addParents(entity: Entity, body: ClassBody, scene: Scene): void {
  for (const link of entity.links) {
    if (isFollowed(link, scene)) {
      body.properties.push(parentProperty(link, scene));
      body.uses.push(link.parent);
    }
    if (!relationStatesKey(link, scene) && !entity.obstacle) addBareKey(link, body, scene);
  }
}

export function addChildren(entity: Entity, body: ClassBody, scene: Scene): void {
  for (const link of entity.referrers) {
    if (!isFollowed(link, scene) || !scene.hasRelation(link.child, link.relation.name)) continue;
    const { child, relation } = link;
    const kind = relation.isOneToOne ? 'OneToOne' : 'OneToMany';
    body.properties.push({
      name: relation.inverseName,
      type: relation.isOneToOne
        ? [`Relation<${child.className}>`, 'null']
        : [`${child.className}[]`],
      decorators: [decorator(kind, targetOf(child), otherSide(child, relation.name))],
    });
    body.uses.push(child);
  }
}

export function targetOf({ className }: Entity): Value {
  return source(`() => ${className}`);
}

export function otherSide({ className }: Entity, property: string): Value {
  const parameter = parameterName(className);
  return source(`(${parameter}) => ${parameter}.${property}`);
}

export function actionsOf(key: ForeignKey, usual: string): Options {
  const spell = (action: string): string | undefined =>
    unless(action, usual)?.replace('SET DEFAULT', 'DEFAULT');
  return {
    onDelete: spell(key.onDelete),
    onUpdate: spell(key.onUpdate),
    deferrable: key.deferrable,
  };
}

export function keyNameOf(key: ForeignKey, table: string, scene: Scene): string | undefined {
  const { namingStrategy } = scene.catalog.dataSource;
  const usual = namingStrategy.foreignKeyName(table, key.columns, key.parent, key.parentColumns);
  return unless(key.name, usual);
}

/** Whether the foreign key that TypeORM derives from the relation is the database's. */
export function relationStatesKey(link: Link, scene: Scene): boolean {
  if (!isFollowed(link, scene) || link.parent.obstacle) return false;
  if (isHollow(link.key, scene)) return false;
  // TypeORM sorts the columns as those of the parent's primary key stand in its class.
  const { key, parent, relation } = link;
  const primary = primaryColumnsOf(parent, scene);
  const sorted = [
    ...primary.filter((name) => key.parentColumns.includes(name)),
    ...key.parentColumns.filter((name) => !primary.includes(name)),
  ];
  if (!sameList(sorted, key.parentColumns)) return false;
  // It also adds a unique key of its own to a one-to-one relation, under a name that it chooses.
  const isPrimary = key.columns.every((name) => link.child.table.primaryKey.columns.includes(name));
  return !relation.isOneToOne || isPrimary || impliedUniqueOf(link, scene) !== undefined;
}

/** The name of the unique key that TypeORM would add for this relation, if the table has it. */
export function impliedUniqueOf({ key, child }: Link, scene: Scene): string | undefined {
  const { namingStrategy } = scene.catalog.dataSource;
  const name = namingStrategy.relationConstraintName(child.table.name, key.columns);
  return child.table.indexes.find((index) => index.name === name)?.name;
}

function isFollowed(link: Link, scene: Scene): link is Followed {
  const { key, parent, relation } = link;
  if (!parent || !relation || !scene.hasClass(parent)) return false;
  return key.parentColumns.every((name) => scene.propertyOf(parent, name) !== undefined);
}

function parentProperty(link: Followed, scene: Scene): Property {
  const { key, child, parent, relation } = link;
  const statesKey = relationStatesKey(link, scene);
  const hasInverse = scene.hasRelation(parent, relation.inverseName);
  // TypeORM refuses a circle of required relations. The column still says NOT NULL.
  const isRequired = isMandatory(link) && !leadsTo(parent, child);
  const options = {
    nullable: isRequired ? false : undefined,
    ...(statesKey ? actionsOf(key, 'NO ACTION') : { createForeignKeyConstraints: false }),
  };
  const inverse = hasInverse ? otherSide(parent, relation.inverseName) : undefined;
  const kind = relation.isOneToOne ? 'OneToOne' : 'ManyToOne';
  return {
    name: relation.name,
    type: [`Relation<${parent.className}>`, ...(isMandatory(link) ? [] : ['null'])],
    decorators: [decorator(kind, targetOf(parent), inverse, options), ...joinColumns(link, scene)],
  };
}

function joinColumns(link: Followed, scene: Scene): Decorator[] {
  const { key, child, parent, relation } = link;
  const { namingStrategy } = scene.catalog.dataSource;
  const isSingle = key.columns.length === 1;
  const isUsualTarget = isSingle && sameSet(key.parentColumns, parent.table.primaryKey.columns);
  const keyName = relationStatesKey(link, scene)
    ? keyNameOf(key, child.table.name, scene)
    : undefined;
  const columns = key.parentColumns.map((parentColumn, position): Options => {
    const referenced = scene.propertyOf(parent, parentColumn) ?? parentColumn;
    const usual = namingStrategy.joinColumnName(relation.name, referenced);
    return {
      name: isSingle ? unless(key.columns[position], usual) : key.columns[position],
      referencedColumnName: isUsualTarget ? undefined : referenced,
      foreignKeyConstraintName: position === 0 ? keyName : undefined,
    };
  });
  if (!isSingle) return [decorator('JoinColumn', columns)];
  const isImplied = columns.every(isEmpty) && !relation.isOneToOne;
  return isImplied ? [] : [decorator('JoinColumn', ...columns)];
}

function addBareKey({ key, child, parent }: Link, body: ClassBody, scene: Scene): void {
  const isCreated = parent && !parent.obstacle && scene.maps(parent);
  if (!isCreated || isHollow(key, scene)) {
    const subject = `The foreign key ${named(key.name)} of ${named(child.table.name)}`;
    const cause = isCreated
      ? 'asks for SET DEFAULT, which InnoDB does not carry out'
      : `points to ${named(key.parent)}, which no entity creates`;
    scene.warn(`${subject} ${cause}. It is kept, and schema:create leaves it out.`);
    body.notes.push(`The foreign key ${named(key.name)} to ${named(key.parent)} is left as it is.`);
    body.decorators.push(decorator('Index', key.name, { synchronize: false }));
    return;
  }
  const hasClass = scene.hasClass(parent);
  if (hasClass) body.uses.push(parent);
  body.decorators.push(
    decorator(
      'ForeignKey',
      hasClass ? targetOf(parent) : parent.table.name,
      key.columns.map((name) => propertyFor(child, name)),
      key.parentColumns.map((name) => scene.propertyOf(parent, name) ?? name),
      { name: keyNameOf(key, child.table.name, scene), ...actionsOf(key, 'NO ACTION') },
    ),
  );
}

/** MySQL 8 records this action and never takes it, so the planner refuses to make such a key. */
function isHollow({ onDelete, onUpdate }: ForeignKey, { catalog }: Scene): boolean {
  return catalog.isMysql && [onDelete, onUpdate].includes('SET DEFAULT');
}

function primaryColumnsOf(entity: Entity, scene: Scene): string[] {
  const names = inKeyOrder(entity, scene.catalog).map(({ name }) => name);
  return names.filter((name) => entity.table.primaryKey.columns.includes(name));
}

function isMandatory({ key, child }: Link): boolean {
  return key.columns.every((name) => columnOf(child.table, name)?.nullable === false);
}

/** Whether required keys lead from one entity to the other. */
function leadsTo(start: Entity, goal: Entity): boolean {
  const reached = new Set([start]);
  for (const entity of reached) {
    for (const link of entity.links) if (link.parent && isMandatory(link)) reached.add(link.parent);
  }
  return reached.has(goal);
}
