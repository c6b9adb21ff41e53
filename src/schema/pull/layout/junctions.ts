import { columnOf, sameList, sameStorage, type Table } from '../../model/schema.js';
import { hasAutomaticIndexes } from '../describe/mysql-options.js';
import { propertyName } from '../names/identifiers.js';
import { plural, wordsOf } from '../names/words.js';
import type { Catalog } from '../read/catalog.js';
import { sameSet, type Entity, type Junction, type JunctionSide, type Link } from './layout.js';

type FollowedLink = Required<Link>;

/** The many-to-many relation that would create exactly this table, if there is one. */
export function junctionOf(entity: Entity, catalog: Catalog): Junction | undefined {
  const { table, links } = entity;
  const [first, second] = links;
  if (links.length !== 2 || !isPlainLink(first) || !isPlainLink(second)) return undefined;
  const keyColumns = [...first.key.columns, ...second.key.columns];
  const isPure =
    sameList(
      table.columns.map(({ name }) => name),
      keyColumns,
    ) &&
    sameSet(table.primaryKey.columns, keyColumns) &&
    !entity.hasStandInKey &&
    entity.referrers.length === 0 &&
    !entity.obstacle;
  if (!isPure || !isStatable(table, catalog)) return undefined;
  return { entity, owner: sideOf(first, second), inverse: sideOf(second, first) };
}

/** TypeORM copies a junction's column from the key that it points to. */
function isPlainLink(link: Link | undefined): link is FollowedLink {
  if (!link?.parent || !link.relation || link.key.columns.length !== 1) return false;
  const { key, child, parent } = link;
  const own = columnOf(child.table, key.columns[0]);
  const referenced = columnOf(parent.table, key.parentColumns[0]);
  if (!own || !referenced || parent.obstacle) return false;
  const attributes = [own.default, own.comment, own.onUpdate, own.generated];
  return (
    sameList(parent.table.primaryKey.columns, key.parentColumns) &&
    sameStorage(own, referenced) &&
    own.statesCollation === referenced.statesCollation &&
    !own.autoIncrement &&
    attributes.every((attribute) => attribute === undefined)
  );
}

/** Elsewhere than on MySQL, an entity cannot add to what TypeORM makes of a junction. */
function isStatable(table: Table, catalog: Catalog): boolean {
  if (catalog.isMysql) return true;
  const names = table.columns.map(({ name }) => name);
  const keyName = catalog.dataSource.namingStrategy.primaryKeyName(table.name, names);
  const hasUsualKey =
    sameList(table.primaryKey.columns, names) && (table.primaryKey.name ?? keyName) === keyName;
  const hasMore = table.checks.length > 0 || table.comment || table.suffix;
  return hasUsualKey && !hasMore && hasAutomaticIndexes(table, catalog);
}

/** The property is named for the far end: `tracks` for `track_id`, `friends` for `friend_id`. */
function sideOf(near: FollowedLink, far: FollowedLink): JunctionSide {
  const { role } = far.relation;
  const isOwnName = near.parent === far.parent && sameList(role, far.parent.words);
  const words = isOwnName ? [...near.relation.role, 'of'] : plural(role);
  const ownWords = new Set([...near.parent.words, ...plural(near.parent.words)]);
  const tableWords = wordsOf(near.child.table.name);
  const purpose = tableWords.filter((word) => !ownWords.has(word));
  const others = [purpose, tableWords].map((each) => propertyName(plural(each)));
  const name = near.parent.namespace.claim(propertyName(words), ...others);
  return { key: near.key, entity: near.parent, name };
}
