import type { EntityManager } from 'typeorm';
import { isGalera, isMysqlFamily } from '../../orm/sql/platform.js';
import { inTransaction, transactional } from '../../orm/transactions/api.js';
import { Journal } from '../mapping/journal.js';
import { Problem } from '../messages.js';
import { Recheck, type RecheckOptions } from '../state/staleness.js';
import type { StoredRow } from '../state/stored-row.js';
import { lockingPastSnapshot } from '../storage/snapshot-isolation.js';
import type { Attempt } from '../validation/attempt.js';
import type { Draft } from '../validation/draft.js';
import { Refusal, stale } from '../validation/refusal.js';
import { columnChanges, isDirty } from './differences.js';
import { claimRow } from './galera.js';
import type { StoredFile } from './stored-files.js';
import { Trees } from './trees.js';
import { violationOf } from './violations.js';
import { hasFineUpdateDate } from './write-row.js';
import { Writer } from './writer.js';

/**
 * Stores an applied draft, or throws a `Refusal` having stored nothing. From a browser, any change
 * to the rows since they were read is a reason to refuse; from other clients, only their deletion.
 * Gives the files that the rows no longer name.
 */
export async function saveDraft(attempt: Attempt, root: Draft): Promise<StoredFile[]> {
  const { em, fromBrowser: guarded } = attempt;
  const { stored } = root;
  const { table } = root.shape;
  const assertFresh = async (manager: EntityManager, row: StoredRow, options: RecheckOptions) => {
    const recheck = await Recheck.of(manager, row, options);
    if (guarded ? recheck.changed : !recheck.exists(row)) throw stale();
    return recheck;
  };
  if (stored && !isDirty(root)) {
    await assertFresh(em, stored, { lock: false, lockLists: false });
    return [];
  }

  // A transaction of our own takes its snapshot after the row is locked. One that was open before
  // may see old lists, and other nodes of a cluster do not wait for the lock. That matters unless
  // every save shows in the row itself.
  const showsInRow = table.metadata.versionColumn !== undefined || hasFineUpdateDate(table);
  const isNested = inTransaction(em);
  const lockLists = isMysqlFamily(table.platform) && (isNested || isGalera(em)) && !showsInRow;
  const journal = new Journal();
  const write = async (manager: EntityManager) => {
    journal.undo();
    const trees = new Trees(manager);
    if (root.shape.hasTrees) await trees.lock(root, isNested);
    const recheck = stored && (await assertFresh(manager, stored, { lock: true, lockLists }));
    if (stored && isGalera(em) && !showsInRow && columnChanges(root).size === 0)
      await claimRow(manager, table, stored.key);
    const writer = new Writer(attempt, manager, trees, journal, recheck);
    await writer.write(root);
    return writer.obsoleteFiles;
  };
  try {
    return await transactional(em, (manager) =>
      isNested ? lockingPastSnapshot(manager, () => write(manager)) : write(manager),
    );
  } catch (error) {
    journal.undo();
    // The server has rolled back the whole transaction, so there is no merging after this.
    throw violationOf(error) === 'changed' ? new Refusal(new Problem('stale')) : error;
  }
}
