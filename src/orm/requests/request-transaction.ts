import type { EntityManager } from 'typeorm';
import { assertOptions } from '../../support/assert-options.js';
import { BundleError, causesOf, messageOf } from '../../support/bundle-error.js';
import { assertManager } from '../manager/assert-manager.js';
import { isUnavailable } from '../sql/database-errors.js';
import { transactional } from '../transactions/api.js';

export interface RequestTransactionOptions {
  isolation?: 'READ UNCOMMITTED' | 'READ COMMITTED' | 'REPEATABLE READ' | 'SERIALIZABLE';
  /** Only requests with these methods get a transaction; by default all do. */
  methods?: readonly string[];
}

const COMMIT_FAILED = 'REQUEST_COMMIT_FAILED';

/**
 * Reports a mistake while the application is set up, and not at its first request. `more` are one
 * framework's own options.
 */
export function assertSetUp(
  em: EntityManager,
  options: RequestTransactionOptions,
  more: Record<string, 'value'> = {},
): void {
  assertManager('transactionPerRequest()', em);
  assertOptions('transactionPerRequest', options, {
    isolation: 'value',
    methods: 'value',
    ...more,
  });
}

export function wantsTransaction({ methods }: RequestTransactionOptions, method: string): boolean {
  return !methods || methods.some((allowed) => allowed.toUpperCase() === method);
}

/**
 * Runs `answer` in a transaction, and commits if it resolves to true. A request cannot be replayed,
 * so nothing is retried.
 */
export async function runRequestTransaction(
  em: EntityManager,
  { isolation }: RequestTransactionOptions,
  answer: () => Promise<boolean>,
): Promise<void> {
  let rollBack: Error | undefined;
  let committing = false;
  const work = async (): Promise<void> => {
    committing = await answer();
    if (!committing) throw (rollBack = new Error('The request did not succeed.'));
  };
  try {
    await transactional(em, work, { isolation, retries: 0 });
  } catch (cause) {
    if (committing)
      throw new BundleError(
        COMMIT_FAILED,
        `The request's transaction did not commit: ${messageOf(cause)}`,
        { cause },
      );
    if (cause !== rollBack) throw cause;
  }
}

/**
 * 503 invites the client to try again, which is not safe after a commit that may have gone through.
 */
export function statusOfFailure(error: unknown): 500 | 503 {
  const atCommit = causesOf(error).some(
    ({ code }) => code === COMMIT_FAILED || code === 'COMMIT_OUTCOME_UNKNOWN',
  );
  return !atCommit && isUnavailable(error) ? 503 : 500;
}
