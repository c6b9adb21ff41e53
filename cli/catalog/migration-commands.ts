import type { CommandOption, CommandSpec } from '../command.js';
import { loadQuickly } from './load-quickly.js';

export const SAFEGUARDS: CommandOption[] = [
  {
    flags: '--check-first',
    description: 'rehearse first, and run nothing if a migration would fail or lose data',
  },
  { flags: '--no-check-first', description: 'skip the rehearsal that check_first asks for' },
  {
    flags: '--online',
    description: 'never hold writers up: use pt-online-schema-change, or refuse',
  },
];

const RUNNING: CommandOption[] = [
  { flags: '--dry-run', description: 'print the SQL and change nothing' },
  {
    flags: '--write-sql [path]',
    description: 'write the SQL to a file or into a folder, and change nothing',
  },
  { flags: '--query-time', description: 'print each statement with its duration' },
  {
    flags: '--allow-data-loss',
    description: 'go on although a check finds values that would be dropped or altered',
  },
  ...SAFEGUARDS,
  {
    flags: '--all-or-nothing',
    description: 'run all migrations in one transaction (MySQL still commits schema changes)',
  },
  { flags: '--no-all-or-nothing', description: 'give each migration its own transaction' },
  { flags: '--lock-timeout <seconds>', description: 'how long to wait for another run' },
];

const FOLDER: CommandOption = {
  flags: '--namespace <folder>',
  description: 'write into this folder instead of the configured one',
};

const WRITING: CommandOption[] = [
  FOLDER,
  { flags: '--formatted', description: 'break long statements into lines (the default)' },
  { flags: '--no-formatted', description: 'keep each statement on one line' },
  { flags: '--line-length <n>', description: 'the length from which a statement is broken (120)' },
  {
    flags: '--check-database-platform',
    description: 'make the file refuse another kind of database (the default)',
  },
  { flags: '--no-check-database-platform', description: 'leave that guard out' },
];

export const migrationCommands: CommandSpec[] = [
  {
    usage: 'migrate [version]',
    aliases: ['migrations:migrate'],
    description: 'Apply pending migrations, or go to a version, first, prev, next or current±N',
    options: [
      ...RUNNING,
      {
        flags: '--allow-no-migration',
        description: 'succeed although there is no migration at all',
      },
    ],
    load: () => loadQuickly('../commands/migrate.js'),
  },
  {
    usage: 'migrations:check [version]',
    description: 'Rehearse the pending migrations: 3 if one fails or loses data, 2 if in doubt',
    options: [
      { flags: '--allow-data-loss', description: 'report losses, but do not exit with 3 for them' },
    ],
    load: () => import('../commands/migrations-check.js'),
  },
  {
    usage: 'migrations:status',
    description: 'Show which migrations are applied, pending, edited, missing or interrupted',
    load: () => import('../commands/migrations-status.js'),
  },
  {
    usage: 'migrations:list',
    description: 'List every migration',
    load: () => import('../commands/migrations-list.js'),
  },
  {
    usage: 'migrations:current',
    description: 'Print the newest applied migration',
    load: () => import('../commands/migrations-current.js'),
  },
  {
    usage: 'migrations:latest',
    description: 'Print the newest migration',
    load: () => import('../commands/migrations-latest.js'),
  },
  {
    usage: 'migrations:up-to-date',
    description: 'Exit with 1 if a migration is pending',
    options: [
      {
        flags: '-u, --fail-on-unregistered',
        description: 'exit with 2 if an applied migration has no file',
      },
      { flags: '--fail-on-edited', description: 'exit with 2 if an applied migration was edited' },
      { flags: '-l, --list-migrations', description: 'list the migrations in question' },
    ],
    load: () => import('../commands/migrations-up-to-date.js'),
  },
  {
    usage: 'migrations:diff [name]',
    description: 'Write the migration that takes the database to what the entities describe',
    options: [
      {
        flags: '--allow-data-loss',
        description: 'permit drops, and the other losses that the plan shows',
      },
      {
        flags: '--rename <old=new>',
        description: 'declare a rename: table=new_table or table.column=new_column',
        repeatable: true,
      },
      { flags: '--complete', description: 'also drop the tables that no entity maps' },
      { flags: '--allow-empty-diff', description: 'succeed although nothing has changed' },
      { flags: '--from-empty-schema', description: 'write as if the database were empty' },
      {
        flags: '--filter-expression <regex>',
        description: 'include only the tables whose names match',
      },
      ...WRITING,
    ],
    load: () => import('../commands/migrations-diff.js'),
  },
  {
    usage: 'migrations:generate [name]',
    description: 'Write an empty migration',
    options: [FOLDER],
    load: () => import('../commands/migrations-generate.js'),
  },
  {
    usage: 'migrations:rollback',
    description: 'Undo the last applied migration',
    options: [{ flags: '--steps <n>', description: 'undo this many' }, ...RUNNING],
    load: () => import('../commands/migrations-rollback.js'),
  },
  {
    usage: 'migrations:execute <versions...>',
    description: 'Run the given migrations, whatever the history says',
    options: [
      { flags: '--up', description: 'apply them (the default)' },
      { flags: '--down', description: 'undo them' },
      ...RUNNING,
    ],
    load: () => import('../commands/migrations-execute.js'),
  },
  {
    usage: 'migrations:version [version]',
    description: 'Add to or delete from the history without running anything',
    options: [
      { flags: '--add', description: 'mark as applied' },
      { flags: '--delete', description: 'mark as not applied' },
      { flags: '--all', description: 'every migration' },
      { flags: '--range-from <version>', description: 'every migration from this one' },
      { flags: '--range-to <version>', description: 'every migration up to this one' },
    ],
    load: () => import('../commands/migrations-version.js'),
  },
  {
    usage: 'migrations:resolve [version]',
    description: 'Record the outcome of an interrupted migration, or accept an edited one',
    options: [
      { flags: '--applied', description: 'the database now has all of its changes' },
      { flags: '--rolled-back', description: 'the database now has none of its changes' },
      { flags: '--accept-edit', description: 'take its present code for the applied one' },
    ],
    load: () => import('../commands/migrations-resolve.js'),
  },
  {
    usage: 'migrations:dump-schema [name]',
    description: "Write a first migration from the database's present schema",
    options: [
      {
        flags: '--filter-tables <regex>',
        description: 'include only the tables whose names match',
        repeatable: true,
      },
      ...WRITING,
    ],
    load: () => import('../commands/migrations-dump-schema.js'),
  },
  {
    usage: 'migrations:rollup',
    description: 'Replace the history by the only migration there is',
    load: () => import('../commands/migrations-rollup.js'),
  },
  {
    usage: 'migrations:sync-metadata-storage',
    description: 'Create the history and bookkeeping tables',
    load: () => import('../commands/migrations-sync-metadata-storage.js'),
  },
];
