import type { EntityManager } from 'typeorm';
import { inputName, type NestedField } from '../definition/shape.js';
import type { Journal } from '../mapping/journal.js';
import { inverseOf, isInverse } from '../mapping/metadata.js';
import { assignParent, syncForeignKey } from '../mapping/properties.js';
import { FORM_KEY } from '../messages.js';
import type { Recheck } from '../state/staleness.js';
import type { StoredRow } from '../state/stored-row.js';
import { isStored, type Draft } from '../validation/draft.js';
import { cascadeInserts, insertIntoTree, moveInTree } from './delegated.js';
import { columnChanges, isDirty, linkChanges, nestedFieldsOf, rowsOf } from './differences.js';
import { announce, type Operation } from './events.js';
import { explain } from './explain.js';
import { writeLinks } from './links.js';
import { stale } from './refusal.js';
import { removeRow } from './remove-row.js';
import { inWriteOrder } from './write-order.js';
import { insertRow, updateRow, type Stamp } from './write-row.js';

interface Step {
  readonly draft: Draft;
  readonly operation: Operation;
  /** The nested field that the row is in. */
  readonly field?: NestedField;
  readonly children: (Step & { readonly field: NestedField })[];
}

/** Writes a form's rows within a transaction that has locked them. */
export class Writer {
  readonly #announced: Step[] = [];

  /** There is no `recheck` where the form's own row is new. */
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

  async #prepare(draft: Draft, operation: Operation): Promise<Step> {
    if (draft.stored && !this.recheck?.versions.has(draft.stored)) throw stale();
    const step: Step = { draft, operation, children: [] };
    this.journal.remember(draft.entity, draft.shape.table.metadata);
    await announce(this.em, 'Before', operation, draft);
    this.#announced.push(step);
    if (operation === 'Insert' || operation === 'Update')
      for (const field of nestedFieldsOf(draft)) await this.#prepareRows(step, field);
    return step;
  }

  async #prepareRows({ draft, children }: Step, field: NestedField): Promise<void> {
    const changed = inWriteOrder(field.target, rowsOf(draft, field).filter(isDirty));
    const removed = draft.nested.get(field)?.removed ?? [];
    const members = draft.stored && this.recheck?.members(draft.stored, field);
    const hasLeft = ({ stored }: Draft) => members && stored && !members.has(stored.key.text);
    if ([...removed, ...changed].some(hasLeft)) throw stale();

    const add = async (row: Draft, operation: Operation) =>
      children.push({ ...(await this.#prepare(row, operation)), field });
    const removal = field.target.metadata.deleteDateColumn ? 'SoftRemove' : 'Remove';
    for (const row of removed) await add(row, removal);
    for (const row of changed) await add(row, row.stored ? 'Update' : 'Insert');
  }

  async #write({ draft, operation, field, children }: Step): Promise<void> {
    if (isStored(draft) && operation !== 'Update')
      return removeRow(this.em, draft, this.#stampOf(draft.stored), field);

    for (const child of children.filter(({ field }) => !isInverse(field.relation))) {
      await this.#write(child);
      syncForeignKey(draft.entity, child.field.relation);
    }
    if (!draft.stored) await cascadeInserts(this.em, draft, 'parents');
    try {
      await this.#writeColumns(draft);
    } catch (error) {
      throw await explain(this.em, draft, error);
    }
    if (!draft.stored) await cascadeInserts(this.em, draft, 'children');
    await this.#writeLinks(draft);
    for (const child of children.filter(({ field }) => isInverse(field.relation))) {
      if (!child.draft.stored)
        assignParent(child.draft.entity, inverseOf(child.field.relation), draft.entity);
      await this.#write(child);
    }
  }

  async #writeColumns(draft: Draft): Promise<void> {
    const { entity, stored } = draft;
    const { table } = draft.shape;
    const { treeType, treeParentRelation: parent } = table.metadata;
    const keepsTree = treeType !== undefined && treeType !== 'adjacency-list';
    const changes = columnChanges(draft);
    if (!stored && keepsTree) return insertIntoTree(this.em, table, entity);
    if (!stored) return insertRow(this.em, table, entity, changes);
    if (keepsTree && parent?.joinColumns.some((column) => changes.has(table.column(column))))
      await moveInTree(this.em, parent, entity);
    return updateRow(this.em, table, entity, stored.key, changes, this.#stampOf(stored));
  }

  async #writeLinks(draft: Draft): Promise<void> {
    for (const change of linkChanges(draft)) {
      const { field } = change;
      // A client without a token may add a link that someone else has added meanwhile.
      const present = field && draft.stored && this.recheck?.members(draft.stored, field);
      const added = present
        ? change.added.filter((entity) => !present.has(field.target.key.of(entity)?.text ?? ''))
        : change.added;
      const culprit = { name: field ? inputName(draft.name, field.path) : FORM_KEY, field };
      await writeLinks(this.em, draft.entity, { ...change, added }, culprit);
    }
  }

  #stampOf(row: StoredRow): Stamp {
    if (!this.recheck) throw stale();
    return { version: this.recheck.versions.get(row), now: this.recheck.now };
  }
}
