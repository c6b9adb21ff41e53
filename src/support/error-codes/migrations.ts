import type { ErrorArea } from './area.js';

export const migrations = {
  title: 'Migrations',
  codes: {
    MIGRATION_ALREADY_MARKED: {
      cause: 'The history already says what it was asked to record.',
      remedy: 'Run `migrations:list` to see what is applied.',
    },
    MIGRATION_AMBIGUOUS: {
      cause: 'The version fits more than one migration.',
      remedy: 'Give the full name.',
    },
    MIGRATION_DECLINED: {
      cause: 'The question before the run was answered with no. Nothing was changed.',
      remedy: 'Run the command again when you are ready.',
    },
    MIGRATION_DIVERGED: {
      cause: 'An interrupted migration no longer sends the statements that took effect.',
      remedy: 'Restore the file, or finish by hand and run `migrations:resolve`.',
    },
    MIGRATION_DUPLICATE: {
      cause: 'Two migrations have the same name.',
      remedy: 'Rename or delete the one that no database has applied.',
    },
    MIGRATION_EDITED: {
      cause: 'The file of an applied migration has changed.',
      remedy: 'Restore the file, or accept the edit as the message describes.',
    },
    MIGRATION_FAILED: {
      cause: 'A migration threw, or the server refused one of its statements.',
      remedy: 'Follow the message, which says what took effect and how to go on.',
    },
    MIGRATION_FILE_MISSING: {
      cause: 'A migration that has to be undone is in the history, and its file is gone.',
      remedy: 'Restore the file, or remove the entry with `migrations:version`.',
    },
    MIGRATION_FORMAT_TOO_NEW: {
      cause: 'A later release wrote this migration or the bookkeeping table.',
      remedy: 'Upgrade typeorm-bundle.',
    },
    MIGRATION_HISTORY_UNREADABLE: {
      cause: 'The history table exists and could not be read as a history.',
      remedy: "Check the table's name in the config, its columns and the account's privileges.",
    },
    MIGRATION_INTERRUPTED: {
      cause: 'An earlier run stopped partway through a migration.',
      remedy: 'Resume it, or finish by hand and run `migrations:resolve`, as the message says.',
    },
    MIGRATION_INVALID: {
      cause: 'A migration is malformed, or cannot be run in the way that was asked.',
      remedy: 'Correct the file or the option that the message names.',
    },
    MIGRATION_LOCK_LOST: {
      cause: 'The run stalled for so long that another one took over its lock.',
      remedy: 'Run `migrations:status` once the other run has ended.',
    },
    MIGRATION_LOCK_TIMEOUT: {
      cause: 'Another run held the migration lock for too long.',
      remedy: 'Wait for that run to end, or allow a longer wait.',
    },
    MIGRATION_NOT_APPLIED: {
      cause: 'An edit was accepted for a migration that is not applied.',
      remedy: 'Check the name. A pending migration may be edited freely.',
    },
    MIGRATION_NOT_INTERRUPTED: {
      cause: '`migrations:resolve` found no interrupted migration to resolve.',
      remedy: 'To change the history by hand, use `migrations:version`.',
    },
    MIGRATION_NOT_PREVIEWABLE: {
      cause: 'A preview reached a step that it cannot show without running it.',
      remedy: 'Apply the earlier migrations first, or try the run on a copy of the database.',
    },
    MIGRATION_NOT_WRITTEN: {
      cause: 'A migration file or SQL script could not be written.',
      remedy: 'Check the path and its permissions.',
    },
    MIGRATION_PLAN_CHANGED: {
      cause: 'Another run changed the history while this one waited for an answer.',
      remedy: 'Run the command again. Nothing was changed.',
    },
    MIGRATION_ROLLUP_REFUSED: {
      cause: 'A rollup needs exactly one migration file.',
      remedy: 'Delete the old files, then run `migrations:dump-schema`.',
    },
    MIGRATION_UNKNOWN: {
      cause: 'No migration fits the version, or there are fewer than the steps asked for.',
      remedy: 'Run `migrations:list` to see the migrations.',
    },
    MIGRATION_WRONG_PLATFORM: {
      cause: 'The migration was generated for another kind of database.',
      remedy: 'Generate it again on this kind.',
    },
    MIGRATIONS_EXIST: {
      cause: 'A dump replaces all migrations, and there still are some.',
      remedy: 'Delete their files first.',
    },
    MIGRATIONS_NOT_CONFIGURED: {
      cause: 'The manager has no migrations section.',
      remedy: 'Add one under `doctrine.migrations`.',
    },
    MIGRATIONS_PENDING: {
      cause: 'A new migration would repeat the changes of pending ones.',
      remedy: 'Run `migrate` first, or delete a file that no database has applied.',
    },
    NO_CHANGES: {
      cause: 'There is nothing to put into a migration.',
      remedy: 'For an empty migration, use `migrations:generate`.',
    },
    NO_MIGRATIONS: {
      cause: 'No migration files were found.',
      remedy: 'Check the paths under `doctrine.migrations`, or pass `--allow-no-migration`.',
    },
  },
} satisfies ErrorArea;
