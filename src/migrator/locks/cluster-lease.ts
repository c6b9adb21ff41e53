import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import type { DataSource, QueryRunner } from 'typeorm';
import { isDeadlock, isLockTimeout } from '../../orm/sql/database-errors.js';
import { BundleError } from '../../support/bundle-error.js';
import type { Store } from '../history/store.js';
import type { MigrationLock } from './lock.js';

const HEARTBEAT_MILLISECONDS = 500;
/**
 * About ten seconds.
 * Attempts are counted, not time: a schema change stalls the heartbeat and the waiting runs alike.
 */
const SILENT_ATTEMPTS = 100;

/** Separate rows, so that the heartbeat's connection never conflicts with the migration's. */
const [FENCE, HEARTBEAT] = [1, 2];

/**
 * GET_LOCK does not reach across a cluster's nodes, but of two conflicting writes only one commits.
 * The holder writes its name into a table and keeps a counter moving; when that stops, another run
 * takes over. The holder proves its claim with every commit, so one that was only paused cannot
 * carry on beside its successor.
 */
export class ClusterLease implements MigrationLock {
  readonly #store: Store;
  readonly #connect: () => Promise<DataSource>;
  readonly #table: string;
  readonly #holder = randomUUID();
  readonly #stop = new AbortController();
  #heart: DataSource | undefined;
  #beating: Promise<void> | undefined;
  #lastSeen = '';
  #silentAttempts = 0;

  constructor(store: Store, connect: () => Promise<DataSource>) {
    this.#store = store;
    this.#connect = connect;
    this.#table = store.table('lock');
  }

  async tryAcquire(): Promise<boolean> {
    try {
      const { holder, beat } = (await this.#read()) ?? (await this.#createRows());
      this.#silentAttempts = `${holder} ${beat}` === this.#lastSeen ? this.#silentAttempts + 1 : 0;
      this.#lastSeen = `${holder} ${beat}`;
      if (holder !== '' && this.#silentAttempts < SILENT_ATTEMPTS) return false;
      this.#heart ??= await this.#connect();
      if (!(await this.#takeFrom(holder))) return false;
    } catch (error) {
      // Another node won the conflict, or this one is still busy with a schema change.
      if (isDeadlock(error) || isLockTimeout(error)) return false;
      throw error;
    }
    this.#beating = this.#beat(this.#heart);
    return true;
  }

  async isHeld(): Promise<boolean> {
    const before = await this.#read();
    if (!before?.holder) return false;
    await sleep(3 * HEARTBEAT_MILLISECONDS);
    return (await this.#read())?.beat !== before.beat;
  }

  async confirm(runner: QueryRunner): Promise<void> {
    const { affectedRows } = (await runner.query(this.#touch(FENCE), [this.#holder])) as {
      affectedRows: number;
    };
    if (affectedRows === 0) {
      throw new BundleError(
        'MIGRATION_LOCK_LOST',
        'This run stalled for so long that another took over the migration lock.',
      );
    }
  }

  async release(): Promise<void> {
    this.#stop.abort();
    try {
      await this.#beating;
      // The migration's own connection may be on a server that is no longer the primary.
      if (this.#beating) await this.#heart?.query(this.#handOver, ['', this.#holder]);
    } finally {
      await this.#heart?.destroy();
    }
  }

  async #read(): Promise<{ holder: string; beat: unknown } | undefined> {
    if (!this.#lastSeen && !(await this.#store.has('lock'))) return undefined;
    const [row] = await this.#store.query(
      `SELECT holder, beat FROM ${this.#table} WHERE id = ${HEARTBEAT}`,
    );
    return row && { holder: String(row.holder), beat: row.beat };
  }

  async #createRows(): Promise<{ holder: string; beat: unknown }> {
    await this.#store.create(
      'lock',
      'id INTEGER NOT NULL PRIMARY KEY, holder VARCHAR(36) NOT NULL, beat BIGINT NOT NULL',
    );
    await this.#store.query(
      `INSERT IGNORE INTO ${this.#table} VALUES (${FENCE}, '', 0), (${HEARTBEAT}, '', 0)`,
    );
    return { holder: '', beat: 0 };
  }

  get #handOver(): string {
    return `UPDATE ${this.#table} SET holder = ?, beat = beat + 1 WHERE holder = ?`;
  }

  async #takeFrom(holder: string): Promise<boolean> {
    const values = [this.#holder, holder];
    const result = await this.#store.query<{ affectedRows: number }>(this.#handOver, values);
    return result.affectedRows > 0;
  }

  #touch(row: number): string {
    return `UPDATE ${this.#table} SET beat = beat + 1 WHERE id = ${row} AND holder = ?`;
  }

  async #beat(heart: DataSource): Promise<void> {
    const { signal } = this.#stop;
    while (await sleep(HEARTBEAT_MILLISECONDS, true, { signal }).catch(() => false)) {
      // A missed beat does no harm by itself, and `confirm` notices if it cost the lock.
      await heart.query(this.#touch(HEARTBEAT), [this.#holder]).catch(() => undefined);
    }
  }
}
