// When it saves, TypeORM 0.3 does not see a many-to-many link to a soft-deleted row. So it never
// removes that link, but it inserts it a second time if the row is in the entity's list. Forms and
// the hydrator put such rows there, because TypeORM 1 would otherwise unlink them.
import type { EntityManager, ObjectLiteral } from 'typeorm';
import { dataSourceOf } from './new-names.js';
import { InstanceChecker } from './typeorm.cjs';

type Relation = ReturnType<typeof relationsOf>[number];

/** Runs `save` with the soft-deleted rows that are linked already left out of their lists. */
export async function withoutStoredSoftDeletedLinks<T>(
  manager: EntityManager,
  saveArguments: unknown[],
  save: () => Promise<T>,
): Promise<T> {
  const restore: (() => void)[] = [];
  try {
    for (const { entity, relation, members } of listsWithSoftDeleted(manager, saveArguments)) {
      const others: ObjectLiteral[] = [];
      for (const member of members) {
        const isStored =
          isSoftDeleted(relation, member) && (await isLinked(manager, relation, entity, member));
        if (!isStored) others.push(member);
      }
      // In place, because TypeORM's setter would blend the two lists.
      const all = members.splice(0, members.length, ...others);
      restore.push(() => members.splice(0, members.length, ...all));
    }
    return await save();
  } finally {
    for (const undo of restore) undo();
  }
}

function listsWithSoftDeleted(manager: EntityManager, [first, second]: unknown[]) {
  const namesTarget = typeof first !== 'object' || InstanceChecker.isEntitySchema(first);
  const entities = [namesTarget ? second : first].flat().filter(isObject);
  return entities.flatMap((entity) =>
    relationsOf(manager, namesTarget ? first : entity.constructor).flatMap((relation) => {
      const list: unknown = relation.getEntityValue(entity);
      const members: ObjectLiteral[] = Array.isArray(list) ? list : [];
      const hasSome = members.some((member) => isSoftDeleted(relation, member));
      return hasSome ? [{ entity, relation, members }] : [];
    }),
  );
}

function relationsOf(manager: EntityManager, target: unknown) {
  const dataSource = dataSourceOf(manager);
  const isMapped = Boolean(target) && dataSource.hasMetadata(target as string);
  return isMapped ? dataSource.getMetadata(target as string).manyToManyRelations : [];
}

function isSoftDeleted(relation: Relation, member: unknown): boolean {
  const column = relation.inverseEntityMetadata.deleteDateColumn;
  return isObject(member) && Boolean(column?.getEntityValue(member));
}

async function isLinked(
  manager: EntityManager,
  { junctionEntityMetadata: junction, isOwning }: Relation,
  entity: ObjectLiteral,
  member: ObjectLiteral,
): Promise<boolean> {
  if (!junction) return false;
  const query = manager.createQueryBuilder().select('1').from(junction.target, 'link');
  for (const [index, column] of junction.columns.entries()) {
    const holder = junction.ownerColumns.includes(column) === isOwning ? entity : member;
    const value: unknown = column.referencedColumn?.getEntityValue(holder, true);
    if (value === undefined) return false;
    const name = `${query.escape('link')}.${query.escape(column.databaseName)}`;
    query.andWhere(`${name} = :key${index}`, { [`key${index}`]: value });
  }
  return (await query.getRawOne()) !== undefined;
}

function isObject(value: unknown): value is ObjectLiteral {
  return typeof value === 'object' && value !== null;
}
