import type { EntityManager } from 'typeorm';
import { isGalera, isMysqlFamily } from '../../orm/sql/platform.js';
import { inTransaction, transactional } from '../../orm/transactions/api.js';
import { Journal } from '../mapping/journal.js';
import { Recheck } from '../storage/staleness.js';
import type { Draft } from '../validation/draft.js';
import { columnChanges, isDirty } from './differences.js';
import { claimRow } from './galera.js';
import { stale } from './refusal.js';
import { hasFineUpdateDate } from './write-row.js';
import { Writer } from './writer.js';

/**
 * Stores an applied draft, or throws a `Refusal` having stored nothing. With `guarded`, any change to the rows since they
 * were read is a reason to refuse; without, only their deletion.
 */
export async function saveDraft(em: EntityManager, root: Draft, guarded: boolean): Promise<void> {
  const {
    stored,
    shape: { table },
  } = root;
  const assertFresh = (recheck: Recheck) => {
    if (guarded ? recheck.changed : !recheck.versions.has(stored!)) throw stale();
  };
  if (!isDirty(root))
    return assertFresh(await Recheck.of(em, stored!, { lock: false, lockLists: false }));

  // A transaction of our own takes its snapshot after the row is locked. One that was open before may see old lists,
  // and other nodes of a cluster do not wait for the lock. That matters unless every save shows in the row itself.
  const showsInRow = table.metadata.versionColumn !== undefined || hasFineUpdateDate(table);
  const lockLists =
    isMysqlFamily(table.platform) && (inTransaction(em) || isGalera(em)) && !showsInRow;
  const journal = new Journal();
  try {
    await transactional(em, async (manager) => {
      journal.undo();
      const recheck = stored && (await Recheck.of(manager, stored, { lock: true, lockLists }));
      if (recheck) assertFresh(recheck);
      if (stored && isGalera(em) && !showsInRow && columnChanges(root).size === 0)
        await claimRow(manager, table, stored.key);
      await new Writer(manager, journal, recheck).write(root);
    });
  } catch (error) {
    journal.undo();
    throw error;
  }
}
