import type { ErrorArea } from './area.js';

export const schema = {
  title: 'Schema changes',
  codes: {
    DATA_LOSS_REFUSED: {
      cause: 'The change would lose stored data, so it was not made.',
      remedy: 'Change the entity, or accept the loss with the flag that the message names.',
    },
    ONLINE_FAILED: {
      cause: 'Under `--online`, a change could not be made, or its result did not pass the check.',
      remedy: 'Follow the message, which says what the tool or the server reported.',
    },
    ONLINE_REFUSED: {
      cause: 'Under `--online`, a step would hold writers up. Nothing was changed.',
      remedy: 'Install the tool if the message asks for it, or run without `--online`.',
    },
    PLATFORM_UNSUPPORTED: {
      cause: 'Schema changes cannot be planned for this kind of database.',
      remedy: 'Use MySQL, MariaDB, PostgreSQL or SQLite, or write the migration by hand.',
    },
    RENAME_INVALID: {
      cause: 'A declared rename does not fit the database or the entities.',
      remedy: 'Correct or remove the rename that the message names.',
    },
    SCHEMA_BLOCKED: {
      cause: 'The change cannot succeed on this database, so nothing was changed.',
      remedy: 'Correct the rows or the entity that the message names, and try again.',
    },
    SCHEMA_EXISTS: {
      cause: '`schema:create` found that some of its tables already exist.',
      remedy: 'Use `schema:update`.',
    },
    SCHEMA_IN_TRANSACTION: {
      cause: 'Schema work was started inside a transaction, whose locks it would wait for.',
      remedy: 'Call it outside the transaction.',
    },
    SCHEMA_LOCK_TIMEOUT: {
      cause: 'Another connection held a lock on a table for too long.',
      remedy: 'End its transaction, or raise `schema.lock_timeout`, and try again.',
    },
    SCHEMA_STEP_FAILED: {
      cause: 'The server refused a step of the plan.',
      remedy: 'Remove the cause and run the command again. The message says what took effect.',
    },
  },
} satisfies ErrorArea;
