import { setTimeout as sleep } from 'node:timers/promises';
import type { QueryRunner } from 'typeorm';
import { BundleError } from '../../support/bundle-error.js';

/** Keeps other runs out. Every kind is freed when its holder dies. */
export interface MigrationLock {
  /** One attempt, which does not wait. */
  tryAcquire(): Promise<boolean>;
  /** Whether a living process holds it. Writes nothing. */
  isHeld(): Promise<boolean>;
  /**
   * For a lock that does not live in the migration's own connection: throws if it has passed to
   * another run.
   */
  confirm?(runner: QueryRunner): Promise<void>;
  release(): Promise<void>;
}

const POLL_MILLISECONDS = 100;

export async function acquire(
  lock: MigrationLock,
  seconds: number,
  onWait: () => void,
): Promise<void> {
  const deadline = performance.now() + seconds * 1000;
  for (let attempt = 0; !(await lock.tryAcquire()); attempt++) {
    if (performance.now() >= deadline) {
      const remedy = 'Try again when it has ended, or raise lock_timeout in doctrine.migrations.';
      throw new BundleError(
        'MIGRATION_LOCK_TIMEOUT',
        `Another run still holds the migration lock after ${seconds} s. ${remedy}`,
      );
    }
    if (attempt === 0) onWait();
    await sleep(POLL_MILLISECONDS);
  }
}
