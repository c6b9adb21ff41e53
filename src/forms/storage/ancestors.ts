import type { EntityManager } from 'typeorm';
import type { Holder, RelationMetadata } from '../mapping/metadata.js';
import { tableOf } from '../mapping/table.js';
import { Problem } from '../messages.js';
import { referencedColumnOf, referenceTo, spell } from './marks.js';
import { Selection } from './projection.js';
import { Statement } from './sql.js';

export const TREE_CIRCLE = new Problem('tree_circle');

/**
 * Whether `node` is `parent` or one of its ancestors, so that moving it there would make a circle.
 * With `lock`, the rows on the way up are current, and stay so until the transaction ends.
 */
export async function wouldCircle(
  em: EntityManager,
  relation: RelationMetadata,
  move: { node: Holder; parent: unknown },
  lock: boolean,
): Promise<boolean> {
  const table = tableOf(relation.entityMetadata);
  const own = new Selection(relation.joinColumns.map(referencedColumnOf), 't', 'own');
  const above = new Selection(table.columnsOf(relation.joinColumns), 't', 'above');
  const node = spell(referenceTo(move.node, relation.joinColumns));
  const visited = new Set<string>();

  let next = referenceTo(move.parent, relation.joinColumns);
  while (next.every((part) => part !== null && part !== undefined)) {
    const statement = new Statement(em);
    const where = statement.oneOf('t', own.columns, [next]) + (lock ? statement.forUpdate : '');
    const [row] = await statement.run(
      `SELECT ${own.sql}, ${above.sql} FROM ${table.name} t WHERE ${where}`,
    );
    if (!row) return false;
    const ancestor = spell(own.valuesIn(row));
    if (ancestor === node) return true;
    // A circle that is there already, and that the node is no part of.
    if (visited.has(ancestor)) return false;
    visited.add(ancestor);
    next = above.valuesIn(row);
  }
  return false;
}
