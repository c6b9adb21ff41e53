import type { ErrorArea } from './area.js';

export const transactions = {
  title: 'Transactions',
  codes: {
    COMMIT_OUTCOME_UNKNOWN: {
      cause: 'The connection broke during a commit, so the write may or may not be stored.',
      remedy: 'Check the data before repeating the write.',
    },
    TRANSACTION_ABORTED: {
      cause: 'An earlier failure ended the transaction, and the work went on regardless.',
      remedy: 'Let that error end the transaction, or wrap the step in its own `em.transaction()`.',
    },
    TRANSACTION_BUSY: {
      cause: 'Work in a transaction waited too long for other work in the same transaction.',
      remedy:
        'In a nested transaction, do not await a write that started outside it. For long work, ' +
        'raise `acquire_timeout_ms`.',
    },
    TRANSACTION_CONTROL_REFUSED: {
      cause: "A transaction was begun or ended by hand on the manager's connection.",
      remedy: 'Use `em.transaction()`, or create a query runner of your own.',
    },
    TRANSACTION_ENDED: {
      cause: 'Work that started in a transaction reached the database after it had ended.',
      remedy: 'Await the work, or start it with `afterCommit()` or `outsideTransaction()`.',
    },
    TRANSACTION_IMPLICIT_COMMIT: {
      cause: 'MySQL would have committed the open transaction before this statement.',
      remedy: 'Run it outside the transaction. To empty a table inside one, use `deleteAll()`.',
    },
    TRANSACTION_ISOLATION_REFUSED: {
      cause: 'A nested transaction asked for an isolation level that the outer one lacks.',
      remedy: 'Ask for that level on the outermost transaction.',
    },
  },
} satisfies ErrorArea;
