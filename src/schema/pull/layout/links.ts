import { requireColumn, sameList, type ForeignKey, type Table } from '../../model/schema.js';
import { typeNameOf } from '../describe/column-types.js';
import { propertyName } from '../names/identifiers.js';
import { inverseRoleOf, roleOf, withoutKeyWords } from '../names/relation-words.js';
import { wordsOf } from '../names/words.js';
import type { Catalog } from '../read/catalog.js';
import { sameSet, type Entity, type Link } from './layout.js';

/** Fills in `links` and `referrers`. The relations get their names later. */
export function linkEntities(entities: Entity[], catalog: Catalog): void {
  const keyed = entities.filter(({ table }) => table.primaryKey.columns.length > 0);
  const byTable = new Map(keyed.map((entity) => [entity.table.name, entity]));
  for (const child of keyed) {
    for (const key of keysInColumnOrder(child.table)) {
      const parent = byTable.get(key.parent);
      const link: Link = { key, child, parent };
      if (parent && canFollow(key, child, parent) && keepsTypes(key, child, parent, catalog)) {
        const role = roleOf(key, parent.words, rivalsOf(link));
        const isOneToOne = isUniqueIn(child.table, key.columns);
        link.relation = { role, isOneToOne, name: '', inverseName: '' };
      }
      child.links.push(link);
      parent?.referrers.push(link);
    }
  }
}

/** Columns come first, and those that need no respelling before the others. */
export function nameColumnsAndParents(entity: Entity): void {
  const wishes = entity.table.columns.map(({ name }) => ({
    name,
    wish: propertyName(columnWords(entity, name)),
  }));
  const isRespelt = ({ name, wish }: (typeof wishes)[number]): number => Number(name !== wish);
  for (const { name, wish } of wishes.toSorted((a, b) => isRespelt(a) - isRespelt(b)))
    entity.properties.set(name, entity.namespace.claim(wish));

  for (const { relation, parent } of entity.links) {
    if (!relation || !parent) continue;
    const { role } = relation;
    const fuller = sameList(role, parent.words) ? ['related', ...role] : [...role, ...parent.words];
    relation.name = entity.namespace.claim(propertyName(role), propertyName(fuller));
  }
}

export function nameChildren(parent: Entity): void {
  for (const link of parent.referrers) {
    const { relation, child } = link;
    if (!relation) continue;
    const { role, isOneToOne } = relation;
    const kinship = { role, child: child.words, parent: parent.words, isToOne: isOneToOne };
    const words = inverseRoleOf({ ...kinship, hasRivals: rivalsOf(link).length > 0 });
    const fuller = isOneToOne ? ['related', ...words] : [...child.words, 'list'];
    const withRole = sameList(role, parent.words) ? fuller : [...role, ...words];
    const others = [withRole, fuller].map(propertyName);
    relation.inverseName = parent.namespace.claim(propertyName(words), ...others);
  }
}

/** `created_by` leaves its name to the relation, and becomes `createdById`. */
function columnWords(entity: Entity, column: string): string[] {
  const words = wordsOf(column);
  const namesake = entity.links.find(
    ({ key, relation }) => sameList(key.columns, [column]) && sameList(relation?.role, words),
  );
  if (!namesake?.relation) return words;
  const referenced = wordsOf(namesake.key.parentColumns.join(' '));
  const isKeyWord = withoutKeyWords(referenced).length < referenced.length;
  return [...words, ...(isKeyWord || referenced.length === 1 ? referenced.slice(-1) : ['key'])];
}

function canFollow(key: ForeignKey, child: Entity, parent: Entity): boolean {
  const repeatsAnother = child.links.some(
    (link) => link.parent === parent && sameSet(link.key.columns, key.columns),
  );
  return !repeatsAnother && isUniqueIn(parent.table, key.parentColumns);
}

/**
 * TypeORM gives a relation's column the type of the parent's. Only `@MysqlColumn` can undo that.
 */
function keepsTypes(key: ForeignKey, child: Entity, parent: Entity, catalog: Catalog): boolean {
  if (catalog.isMysql) return true;
  const typesOf = ({ table }: Entity, names: string[]): string[] =>
    names.map((name) => typeNameOf(requireColumn(table, name), catalog));
  return sameList(typesOf(child, key.columns), typesOf(parent, key.parentColumns));
}

function isUniqueIn(table: Table, columns: string[]): boolean {
  const uniques = table.indexes.filter(({ unique, where }) => unique && !where);
  return [table.primaryKey, ...uniques].some((key) => sameSet(key.columns, columns));
}

function rivalsOf({ key, child }: Link): ForeignKey[] {
  return child.table.foreignKeys.filter((other) => other !== key && other.parent === key.parent);
}

function keysInColumnOrder({ columns, foreignKeys }: Table): ForeignKey[] {
  const positionOf = (key: ForeignKey): number =>
    columns.findLastIndex(({ name }) => key.columns.includes(name));
  return foreignKeys.toSorted((a, b) => positionOf(a) - positionOf(b));
}
