#!/usr/bin/env node
import { createRequire } from 'node:module';
import type * as Commander from 'commander';
import { generalCommands } from './catalog/general-commands.js';
import { migrationCommands } from './catalog/migration-commands.js';
import { schemaCommands } from './catalog/schema-commands.js';
import { typeormCommands } from './catalog/typeorm-commands.js';
import type { CommandSpec } from './command.js';
import { withUsualSpellings } from './typeorm-spellings.js';

const require = createRequire(import.meta.url);
// `import` would first scan the package for its exports, which `--help` has no time for.
const { Command } = require('commander') as typeof Commander;

const program = new Command('typeorm-bundle')
  .description('Schema changes, migrations and other database work for a TypeORM project.')
  .version((require('../../package.json') as { version: string }).version)
  .option('-d, --data-source <file>', 'run from a TypeORM data source file, with no config')
  .option('--em <key>', 'the entity manager', 'orm_default')
  .option('--root <dir>', "the project's folder (default: found from the working directory)")
  .option('--json', 'print one JSON document')
  .option('-n, --no-interaction', 'never ask a question')
  .option('-v, --verbose', "show an error's stack")
  .configureHelp({
    showGlobalOptions: true,
    subcommandTerm: (command) =>
      `${command.name()} ${command.usage().replace('[options]', '').trim()}`,
  });

function collect(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

function register(spec: CommandSpec, group: string): void {
  const command = program
    .command(spec.usage)
    .helpGroup(group)
    .aliases(spec.aliases ?? [])
    .description(spec.description);
  for (const { flags, description, repeatable } of spec.options ?? []) {
    if (repeatable) command.option(flags, description, collect);
    else command.option(flags, description);
  }
  command.action(async () => {
    const { runCommand } = await import('./run-command.js');
    const args: string[] = command.processedArgs.flat();
    process.exitCode = await runCommand(spec, args, command.opts(), program.opts());
  });
}

const GROUPS = {
  "TypeORM's commands, with checks that keep your data:": typeormCommands,
  'Migrations:': migrationCommands,
  'Schema:': schemaCommands,
  'Database and project:': generalCommands,
};

for (const [group, specs] of Object.entries(GROUPS))
  for (const spec of specs) register(spec, group);
program.commandsGroup('Help:').helpCommand(true);
void program.parseAsync(withUsualSpellings(process.argv.slice(2)), { from: 'user' });
