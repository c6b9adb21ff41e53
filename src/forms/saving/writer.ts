import type { EntityManager } from 'typeorm';
import { inputName, type NestedField } from '../definition/shape.js';
import type { Journal } from '../mapping/journal.js';
import { isInverse } from '../mapping/metadata.js';
import { assignParent, syncForeignKey } from '../mapping/properties.js';
import { FORM_KEY, Problem } from '../messages.js';
import { Statement } from '../storage/sql.js';
import type { Recheck } from '../storage/staleness.js';
import type { Draft } from '../validation/draft.js';
import { cascadeInserts, insertIntoTree, moveInTree, removeFromTree } from './delegated.js';
import { columnChanges, isDirty, linkChanges, nestedFieldsOf, rowsOf } from './differences.js';
import { announce, type Operation } from './events.js';
import { writeLinks } from './links.js';
import { explain, Refusal, stale, violationOf } from './refusal.js';
import { inWriteOrder } from './write-order.js';
import { insertRow, updateRow } from './write-row.js';

interface Step {
  readonly draft: Draft;
  readonly operation: Operation;
  readonly field?: NestedField;
  readonly children: readonly Step[];
}

/** Writes a form's rows within a transaction that has locked them. */
export class Writer {
  readonly #announced: Step[] = [];

  constructor(
    private readonly em: EntityManager,
    private readonly journal: Journal,
    private readonly recheck: Recheck | undefined,
  ) {}

  /** All the before-listeners run first, since one may change any of the rows. */
  async write(root: Draft): Promise<void> {
    await this.#write(await this.#prepare(root, root.stored ? 'Update' : 'Insert'));
    for (const { draft, operation } of this.#announced)
      await announce(this.em, 'After', operation, draft);
  }

  async #prepare(draft: Draft, operation: Operation, field?: NestedField): Promise<Step> {
    if (draft.stored && !this.recheck!.versions.has(draft.stored)) throw stale();
    const children: Step[] = [];
    const step = { draft, operation, field, children };
    this.journal.remember(draft.entity, draft.shape.table.metadata);
    await announce(this.em, 'Before', operation, draft);
    this.#announced.push(step);

    for (const each of operation === 'Insert' || operation === 'Update'
      ? nestedFieldsOf(draft)
      : []) {
      const removal = each.target.metadata.deleteDateColumn ? 'SoftRemove' : 'Remove';
      const changed = inWriteOrder(rowsOf(draft, each).filter(isDirty));
      const members = draft.stored && this.recheck!.members(draft.stored, each);
      const removed = draft.nested.get(each)?.removed ?? [];
      if (
        members &&
        [...removed, ...changed].some(({ stored }) => stored && !members.has(stored.key.text))
      )
        throw stale();
      for (const row of removed) children.push(await this.#prepare(row, removal, each));
      for (const row of changed)
        children.push(await this.#prepare(row, row.stored ? 'Update' : 'Insert', each));
    }
    return step;
  }

  async #write(step: Step): Promise<void> {
    const { draft, operation, children } = step;
    if (operation === 'Remove' || operation === 'SoftRemove') return this.#remove(step);
    for (const child of children.filter(({ field }) => !isInverse(field!.relation))) {
      await this.#write(child);
      syncForeignKey(draft.entity, child.field!.relation);
    }
    if (!draft.stored) await cascadeInserts(this.em, draft, 'parents');
    await this.#writeColumns(draft).catch(async (error: unknown) =>
      Promise.reject(await explain(this.em, draft, error)),
    );
    if (!draft.stored) await cascadeInserts(this.em, draft, 'children');
    await this.#writeLinks(draft);
    for (const child of children.filter(({ field }) => isInverse(field!.relation))) {
      if (!child.draft.stored)
        assignParent(child.draft.entity, child.field!.relation.inverseRelation!, draft.entity);
      await this.#write(child);
    }
  }

  async #writeColumns(draft: Draft): Promise<void> {
    const {
      entity,
      stored,
      shape: { table },
    } = draft;
    const { treeType, treeParentRelation } = table.metadata;
    const keepsTree = treeType !== undefined && treeType !== 'adjacency-list';
    const changes = columnChanges(draft);
    if (!stored)
      return keepsTree
        ? insertIntoTree(this.em, table, entity)
        : insertRow(this.em, table, entity, changes);
    if (
      keepsTree &&
      treeParentRelation?.joinColumns.some((column) => changes.has(table.column(column)))
    )
      await moveInTree(this.em, table, entity);
    return updateRow(this.em, table, entity, stored.key, changes, {
      version: this.recheck!.versions.get(stored),
      now: this.recheck!.now,
    });
  }

  async #writeLinks(draft: Draft): Promise<void> {
    for (const change of linkChanges(draft)) {
      const { field } = change;
      // A client without a token may add a link that someone else has added meanwhile.
      const present = field && draft.stored && this.recheck!.members(draft.stored, field);
      const added = present
        ? change.added.filter((entity) => !present.has(field.target.key.of(entity)?.text ?? ''))
        : change.added;
      await writeLinks(
        this.em,
        draft.entity,
        { ...change, added },
        { name: field ? inputName(draft.name, field.path) : FORM_KEY, field },
      );
    }
  }

  async #remove({
    draft: {
      entity,
      stored,
      shape: { table },
      name,
    },
    operation,
    field,
  }: Step): Promise<void> {
    const { now, versions } = this.recheck!;
    if (operation === 'SoftRemove') {
      const column = table.column(table.metadata.deleteDateColumn!);
      column.metadata.setEntityValue(entity, now);
      return updateRow(
        this.em,
        table,
        entity,
        stored!.key,
        new Map([[column, column.toStorage(now)]]),
        { version: versions.get(stored!), now },
      );
    }
    const statement = new Statement(this.em);
    try {
      if (table.metadata.treeType) await removeFromTree(this.em, table, entity);
      else
        await statement.run(
          `DELETE FROM ${table.name} WHERE ${statement.oneOf('', table.key.columns, [stored!.key.stored])}`,
        );
    } catch (error) {
      throw violationOf(error) === 'reference'
        ? new Refusal(new Problem('in_use'), [{ name, field }])
        : error;
    }
  }
}
