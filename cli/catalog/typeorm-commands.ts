import type { CommandOption, CommandSpec } from '../command.js';
import { loadQuickly } from './load-quickly.js';
import { SAFEGUARDS } from './migration-commands.js';

const FILE: CommandOption[] = [
  { flags: '-o, --output-js', description: 'write JavaScript instead of TypeScript' },
  { flags: '--esm', description: 'with -o, write an ES module instead of CommonJS' },
  { flags: '-t, --timestamp <n>', description: "use this timestamp in the migration's name" },
];

const ALLOW_DATA_LOSS: CommandOption = {
  flags: '--allow-data-loss',
  description: 'permit steps that drop or alter stored values',
};

const RENAME: CommandOption = {
  flags: '--rename <old=new>',
  description: 'declare a rename: table=new_table or table.column=new_column',
  repeatable: true,
};

const RUNNING: CommandOption[] = [
  { flags: '-t, --transaction <mode>', description: 'all, each or none' },
  { flags: '-f, --fake', description: 'change only the history, and run nothing' },
  { flags: '--dry-run', description: 'print the SQL and change nothing' },
  ALLOW_DATA_LOSS,
  ...SAFEGUARDS,
];

/** These touch no database, so TypeORM's own command line runs them. */
function handedOver(usage: string, description: string): CommandSpec {
  const [name = ''] = usage.split(' ');
  const load = async () => (await import('../commands/typeorm/hand-over.js')).commandFor(name);
  return { usage, description, worksInPlace: true, load };
}

export const typeormCommands: CommandSpec[] = [
  {
    usage: 'migration:generate <path>',
    description: 'Write the migration that takes the database to what the entities describe',
    options: [
      ...FILE,
      { flags: '-p, --pretty', description: 'break long statements into lines (the default)' },
      { flags: '--dryrun', description: 'print the migration instead of writing it' },
      { flags: '--check', description: 'write nothing, and exit with 1 if there are changes' },
      ALLOW_DATA_LOSS,
      RENAME,
    ],
    load: () => import('../commands/typeorm/migration-generate.js'),
  },
  {
    usage: 'migration:create <path>',
    description: 'Write an empty migration',
    options: FILE,
    worksInPlace: true,
    load: () => import('../commands/typeorm/migration-create.js'),
  },
  {
    usage: 'migration:run',
    description: 'Apply the pending migrations',
    options: RUNNING,
    load: () => loadQuickly('../commands/typeorm/migration-run.js'),
  },
  {
    usage: 'migration:revert',
    description: 'Undo the last applied migration',
    options: RUNNING,
    load: () => import('../commands/typeorm/migration-revert.js'),
  },
  {
    usage: 'migration:show',
    description: 'List the migrations, with [X] before those that are applied',
    load: () => import('../commands/typeorm/migration-show.js'),
  },
  {
    usage: 'schema:log',
    description: 'Print the SQL that schema:sync would run',
    options: [ALLOW_DATA_LOSS, RENAME],
    load: () => import('../commands/typeorm/schema-log.js'),
  },
  {
    usage: 'schema:sync',
    description: 'Change the database to match the entities, unless that loses data',
    options: [ALLOW_DATA_LOSS, RENAME],
    load: () => import('../commands/typeorm/schema-sync.js'),
  },
  {
    usage: 'query <statement>',
    description: 'Run one SQL statement and print its result',
    load: () => import('../commands/sql.js'),
  },
  handedOver('entity:create <path>', 'Write an empty entity'),
  handedOver('subscriber:create <path>', 'Write an empty subscriber'),
  handedOver('version', "Print TypeORM's version"),
];
