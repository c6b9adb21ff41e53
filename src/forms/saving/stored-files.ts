import type { EntityManager } from 'typeorm';
import { runtimeOf } from '../../orm/ambient/runtime.js';
import { afterCommit, afterRollback, inTransaction } from '../../orm/transactions/api.js';
import { causesOf } from '../../support/bundle-error.js';
import { isBlank, NEUTRAL } from '../codecs/codec.js';
import { definitionError, warn } from '../errors.js';
import { Journal } from '../mapping/journal.js';
import { ensureHolder, setByValue } from '../mapping/properties.js';
import type { FileStore } from '../options/files.js';
import type { Recheck } from '../state/staleness.js';
import { allDrafts, isChoice, type Draft, type StoredDraft } from '../validation/draft.js';
import { columnChanges } from './differences.js';

export interface StoredFile {
  readonly store: FileStore;
  readonly key: string;
}

/**
 * Runs `save` with the draft's new files in their stores and their keys on the entities. They are
 * taken out again unless the rows are committed. The files that `save` gives are obsolete, and go
 * once it is committed.
 */
export async function savingFiles(
  em: EntityManager,
  root: Draft,
  save: () => Promise<readonly StoredFile[]>,
): Promise<void> {
  const added: StoredFile[] = [];
  const journal = new Journal();
  let obsolete: readonly StoredFile[];
  try {
    for (const draft of allDrafts(root)) await putFiles(draft, journal, added);
    obsolete = await save();
  } catch (error) {
    journal.undo();
    // The row may name the new file, or still the old one. So both stay.
    const mayBeStored = causesOf(error).some(({ code }) => code === 'COMMIT_OUTCOME_UNKNOWN');
    if (!mayBeStored) await removeFiles(em, added);
    throw error;
  }
  if (added.length + obsolete.length === 0) return;
  if (!inTransaction(em)) return removeFiles(em, obsolete);
  // A manager that is not ours does not tell how its transaction ends, so again both stay.
  if (!runtimeOf(em)) return;
  afterCommit(em, () => removeFiles(em, obsolete));
  afterRollback(em, () => removeFiles(em, added));
}

async function putFiles(draft: Draft, journal: Journal, added: StoredFile[]): Promise<void> {
  for (const entry of draft.entries) {
    if (isChoice(entry)) continue;
    const { column, upload, codec, id } = entry.field;
    if (!entry.file || !upload?.store || !column) continue;
    const key = await upload.store.put(entry.file);
    // A store that names files by their content may give the key that the row has already.
    if (key !== draft.stored?.values.get(entry.field)) added.push({ store: upload.store, key });
    if (isBlank(key) || codec.parse(key, NEUTRAL) !== key) {
      throw definitionError(
        `${draft.shape.table.metadata.name}.${id}`,
        `the column cannot hold the key "${key}" that the store gave. Make it longer.`,
      );
    }
    journal.remember(draft.entity, draft.shape.table.metadata);
    const { embeddedMetadata, propertyName } = column.metadata;
    setByValue(ensureHolder(draft.entity, embeddedMetadata), propertyName, key);
  }
}

/** The files that a row names, as it was locked, and will not name after this save. */
export function filesGivenUp(
  draft: StoredDraft,
  recheck: Recheck,
  isDeleted: boolean,
): StoredFile[] {
  return draft.shape.leaves.flatMap((field) => {
    if (field.kind !== 'value' || !field.upload?.store || !field.column) return [];
    const { column } = field;
    const key = column.fromStorage(recheck.valueOf(draft.stored, column));
    const isReplaced = columnChanges(draft).has(column) && column.get(draft.entity) !== key;
    const isGone = isDeleted || isReplaced;
    return isGone && typeof key === 'string' && key !== ''
      ? { store: field.upload.store, key }
      : [];
  });
}

/** A failure is logged: it leaves a stray file, and must not hide what became of the save. */
async function removeFiles(em: EntityManager, files: readonly StoredFile[]): Promise<void> {
  for (const { store, key } of files) {
    try {
      await store.remove(key);
    } catch (error) {
      warn(em, `The uploaded file ${key} is no longer used, but could not be removed`, error);
    }
  }
}
