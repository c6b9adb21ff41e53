import type { CommandSpec } from '../command.js';

export const generalCommands: CommandSpec[] = [
  {
    usage: 'database:create',
    description: 'Create the database, empty, unless it exists',
    options: [
      { flags: '--if-not-exists', description: 'accepted as in Doctrine; this is the default' },
    ],
    load: () => import('../commands/database-create.js'),
  },
  {
    usage: 'database:drop',
    description: 'Drop the database with all its data',
    options: [
      { flags: '-f, --force', description: 'drop it without asking' },
      { flags: '--if-exists', description: 'accepted as in Doctrine; this is the default' },
    ],
    load: () => import('../commands/database-drop.js'),
  },
  {
    usage: 'seed [name]',
    description: 'Run the seeders, or the one with this class or file name',
    load: () => import('../commands/seed.js'),
  },
  {
    usage: 'info [entity]',
    aliases: ['orm:info', 'orm:mapping:describe'],
    description: "List the entities, or show one's columns and relations",
    load: () => import('../commands/info.js'),
  },
  {
    usage: 'sql <statement>',
    aliases: ['dbal:run-sql'],
    description: 'Run one SQL statement on the primary and print its result',
    load: () => import('../commands/sql.js'),
  },
  {
    usage: 'cache:clear',
    aliases: ['orm:clear-cache:result'],
    description: 'Delete the config cache, and the cached results and options',
    load: () => import('../commands/cache-clear.js'),
  },
  {
    usage: 'run <file> [arguments...]',
    description: 'Run a TypeScript or JavaScript file, with no build step',
    staysAlive: true,
    load: () => import('../commands/run.js'),
  },
  {
    usage: 'init',
    description: 'Write a config for the project as it is, or start a new one; overwrites nothing',
    createsRoot: true,
    load: () => import('../commands/init.js'),
  },
];
