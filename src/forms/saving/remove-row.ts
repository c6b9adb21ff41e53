import type { EntityManager } from 'typeorm';
import type { NestedField } from '../definition/shape.js';
import { Problem } from '../messages.js';
import { Statement } from '../storage/sql.js';
import type { StoredDraft } from '../validation/draft.js';
import { Refusal } from '../validation/refusal.js';
import { removeFromTree } from './delegated.js';
import { violationOf } from './violations.js';
import { updateRow, type Stamp } from './write-row.js';

/** Deletes a collection's row, softly where the entity has a delete-date column. */
export async function removeRow(
  em: EntityManager,
  { entity, stored, shape: { table }, name }: StoredDraft,
  stamp: Stamp,
  field: NestedField | undefined,
): Promise<void> {
  const { deleteDateColumn, treeType } = table.metadata;
  if (deleteDateColumn) {
    const column = table.column(deleteDateColumn);
    deleteDateColumn.setEntityValue(entity, stamp.now);
    const changes = new Map([[column, column.toStorage(stamp.now)]]);
    return updateRow(em, table, entity, stored.key, changes, stamp);
  }
  try {
    if (treeType) return await removeFromTree(em, table, entity);
    const statement = new Statement(em);
    const where = statement.hasKey('', table, [stored.key]);
    await statement.run(`DELETE FROM ${table.name} WHERE ${where}`);
  } catch (error) {
    if (violationOf(error) !== 'reference') throw error;
    throw new Refusal(new Problem('in_use'), [{ name, field }]);
  }
}
