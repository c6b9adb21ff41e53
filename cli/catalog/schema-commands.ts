import type { CommandSpec } from '../command.js';

const dumpSql = { flags: '--dump-sql', description: 'print the SQL' };

export const schemaCommands: CommandSpec[] = [
  {
    usage: 'schema:update',
    aliases: ['orm:schema-tool:update'],
    description:
      'Show how the database differs from the entities, and change it without losing data',
    options: [
      { flags: '-f, --force', description: 'apply the plan without asking' },
      dumpSql,
      {
        flags: '--allow-data-loss',
        description: 'permit steps that drop, alter or invent stored values',
      },
      {
        flags: '--rename <old=new>',
        description: 'declare a rename: table.column=name or table=name',
        repeatable: true,
      },
      { flags: '--complete', description: 'also drop the tables that no entity maps' },
      {
        flags: '--online',
        description: 'hold no writer up: copy tables with pt-online-schema-change, or refuse',
      },
    ],
    load: () => import('../commands/schema-update.js'),
  },
  {
    usage: 'schema:create',
    aliases: ['orm:schema-tool:create'],
    description: "Create the entities' tables",
    options: [{ ...dumpSql, description: 'print the SQL instead of running it' }],
    load: () => import('../commands/schema-create.js'),
  },
  {
    usage: 'schema:drop',
    aliases: ['orm:schema-tool:drop'],
    description: "Drop the entities' tables with their rows",
    options: [
      { flags: '-f, --force', description: 'drop without asking' },
      { ...dumpSql, description: 'print the SQL instead of running it' },
      {
        flags: '--full-database',
        description: 'also drop the tables that no entity maps, and the migration history',
      },
    ],
    load: () => import('../commands/schema-drop.js'),
  },
  {
    usage: 'schema:validate',
    aliases: ['orm:validate-schema'],
    description: 'Check the mapping (exit code 1) and that the database matches it (2; both: 3)',
    options: [
      { flags: '--skip-mapping', description: 'do not check the mapping' },
      { flags: '--skip-sync', description: 'do not compare with the database' },
      {
        flags: '-v, --verbose',
        description: 'also print the SQL that would bring the database in line',
      },
    ],
    load: () => import('../commands/schema-validate.js'),
  },
  {
    usage: 'schema:pull',
    description: "Write entities that describe the database's tables",
    options: [
      {
        flags: '--path <dir>',
        description: "where to write them; by default the mapping driver's first path",
      },
      {
        flags: '--table <glob...>',
        description: 'only these tables and views; * stands for any characters',
      },
      { flags: '-f, --force', description: 'overwrite files that differ' },
    ],
    load: () => import('../commands/schema-pull.js'),
  },
  {
    usage: 'schema:diagram',
    description: 'Print the entities as a Mermaid ER diagram',
    options: [{ flags: '--output <file>', description: 'write it to this file instead' }],
    load: () => import('../commands/schema-diagram.js'),
  },
];
