import { BundleError, messageOf } from '../../support/bundle-error.js';

export function transactionEnded(): BundleError {
  return new BundleError(
    'TRANSACTION_ENDED',
    'This work started inside a transaction that has since ended, so it was not run. ' +
      'Await it inside the transaction, or start it with afterCommit() or outsideTransaction().',
  );
}

export function transactionAborted(cause: unknown): BundleError {
  return new BundleError(
    'TRANSACTION_ABORTED',
    'The transaction cannot go on, and keeps nothing, after an earlier failure: ' +
      `${messageOf(cause)}. Let that error end the transaction. ` +
      'To recover from a failing step, wrap the step in its own em.transaction().',
    { cause },
  );
}

export function transactionBusy(milliseconds: number): BundleError {
  return new BundleError(
    'TRANSACTION_BUSY',
    `Waited ${milliseconds} ms for other work in the same transaction. ` +
      'Writes and nested transactions take turns, so a nested transaction must not await ' +
      'a write that started outside it. For long work, raise acquire_timeout_ms.',
  );
}

export function commitOutcomeUnknown(cause: unknown): BundleError {
  return new BundleError(
    'COMMIT_OUTCOME_UNKNOWN',
    'The connection broke while a write was being committed, so it may or may not be stored: ' +
      `${messageOf(cause)}. It was not retried. Check the data before repeating it.`,
    { cause },
  );
}

export function controlRefused(): BundleError {
  return new BundleError(
    'TRANSACTION_CONTROL_REFUSED',
    'Transactions on the manager begin and end with em.transaction(fn): ' +
      'return from fn to commit, throw to roll back. ' +
      'To control one by hand, use em.dataSource.createQueryRunner().',
  );
}

export function implicitCommitRefused(): BundleError {
  return new BundleError(
    'TRANSACTION_IMPLICIT_COMMIT',
    'MySQL would commit the open transaction before this statement ' +
      '(ALTER, CREATE, DROP, TRUNCATE, LOCK and the like), so it was not run. ' +
      'Run it outside the transaction. ' +
      'To empty a table inside one, use deleteAll() instead of clear().',
  );
}

export function isolationRefused(wanted: string, current: string): BundleError {
  return new BundleError(
    'TRANSACTION_ISOLATION_REFUSED',
    `A nested transaction asks for ${wanted}, but the one around it runs at ${current}. ` +
      `Ask for ${wanted} on the outermost transaction.`,
  );
}
