import type { EntityManager } from 'typeorm';
import { isGalera, isMysqlFamily } from '../../orm/sql/platform.js';
import type { Holder, RelationMetadata } from '../mapping/metadata.js';
import { tableOf, type Table } from '../mapping/table.js';
import { keepsTree } from '../mapping/trees.js';
import { Problem } from '../messages.js';
import { TREE_CIRCLE, wouldCircle } from '../storage/ancestors.js';
import { Selection } from '../storage/projection.js';
import { Statement } from '../storage/sql.js';
import { allDrafts, type Draft } from '../validation/draft.js';
import { Refusal, stale, type Culprit } from '../validation/refusal.js';
import { insertIntoTree, moveInTree } from './delegated.js';
import { columnChanges, linkChanges } from './differences.js';
import { claimRow } from './galera.js';

/** The trees whose shape a save changes. Saves that change one tree take turns. */
export class Trees {
  /** Those that have changed since the transaction took its snapshot. */
  readonly #outdated = new Set<Table>();

  constructor(private readonly em: EntityManager) {}

  /** Comes before any other statement, so that a new transaction sees what the last turn left. */
  async lock(root: Draft, hasSnapshot: boolean): Promise<void> {
    for (const relation of new Set(allDrafts(root).flatMap(treesChangedBy))) {
      const table = tableOf(relation.entityMetadata);
      await this.#lockFirstRow(table);
      const mayBeOld = hasSnapshot && isMysqlFamily(table.platform) && keepsTree(table.metadata);
      if (mayBeOld && (await this.#hasChanged(table, relation))) this.#outdated.add(table);
    }
  }

  async insert(table: Table, entity: Holder, culprit: Culprit): Promise<void> {
    await this.#delegate(table, culprit, () => insertIntoTree(this.em, table, entity));
  }

  /** Checks the move, and updates what TypeORM keeps beside the foreign key. */
  async move(
    relation: RelationMetadata,
    node: Holder,
    parent: unknown,
    culprit: Culprit,
  ): Promise<void> {
    if (await wouldCircle(this.em, relation, { node, parent }, true))
      throw new Refusal(TREE_CIRCLE, [culprit]);
    const table = tableOf(relation.entityMetadata);
    if (relation.isTreeParent && keepsTree(table.metadata))
      await this.#delegate(table, culprit, () => moveInTree(this.em, relation, node, parent));
  }

  async #delegate(table: Table, culprit: Culprit, work: () => Promise<void>): Promise<void> {
    // TypeORM reads paths and bounds without a lock, and would compute from old ones.
    if (this.#outdated.has(table)) throw stale();
    try {
      await work();
    } catch (error) {
      if (!(error instanceof Error) || error.name !== 'NestedSetMultipleRootError') throw error;
      throw new Refusal(new Problem('tree_root'), [culprit]);
    }
  }

  async #lockFirstRow(table: Table): Promise<void> {
    const key = new Selection(table.key.columns, 't');
    const order = key.columns.map(({ name }) => `t.${name}`).join(', ');
    const statement = new Statement(this.em);
    const [first] = await statement.run(
      `SELECT ${key.sql} FROM ${table.name} t ORDER BY ${order} LIMIT 1${statement.forUpdate}`,
    );
    if (!first || !isGalera(this.em)) return;
    const stored = key.valuesIn(first);
    await claimRow(this.em, table, { stored, text: table.key.textOf(stored) });
  }

  /** Compares the tree as the snapshot shows it with the tree as it is. */
  async #hasChanged(table: Table, relation: RelationMetadata): Promise<boolean> {
    const columns = [...table.key.columns, ...table.columnsOf(relation.joinColumns)];
    const edge = `CONCAT_WS('/', ${columns.map(({ name }) => `HEX(${name})`).join(', ')})`;
    const sql = `SELECT SUM(CRC32(${edge})) AS digest FROM ${table.name}`;
    const [seen] = await new Statement(this.em).run(sql);
    const [current] = await new Statement(this.em).run(`${sql} LOCK IN SHARE MODE`);
    return seen?.digest !== current?.digest;
  }
}

/** The relations to a parent that the draft's own row gives a new value. */
export function movesOf(draft: Draft): RelationMetadata[] {
  const { table, relations, hasTrees } = draft.shape;
  if (!hasTrees) return [];
  const declared = relations.flatMap(
    (field) => (field.kind === 'choice' && !field.many && field.tree) || [],
  );
  const mapped = keepsTree(table.metadata) ? (table.metadata.treeParentRelation ?? []) : [];
  const parents = [...new Set(declared.concat(mapped))];
  if (parents.length === 0 || !draft.stored) return parents;
  const changes = columnChanges(draft);
  return parents.filter(({ joinColumns }) =>
    table.columnsOf(joinColumns).some((column) => changes.has(column)),
  );
}

function treesChangedBy(draft: Draft): RelationMetadata[] {
  const isKept = ({ entityMetadata }: RelationMetadata) => keepsTree(entityMetadata);
  // A new row has no descendants, so it can make no circle.
  const own = draft.stored ? movesOf(draft) : movesOf(draft).filter(isKept);
  const hasChildren = draft.shape.relations.some(
    (field) => field.kind === 'choice' && field.many && field.tree,
  );
  const adopted = hasChildren ? linkChanges(draft).flatMap(({ field }) => field?.tree ?? []) : [];
  const pruned = [...draft.nested].flatMap(([{ target }, { removed }]) =>
    removed.length > 0 ? (target.metadata.treeParentRelation ?? []) : [],
  );
  return [...own, ...adopted, ...pruned];
}
