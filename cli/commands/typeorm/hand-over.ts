import { spawnSync } from 'node:child_process';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import type { CommandContext } from '../../command.js';

/** A command that TypeORM's own command line runs. */
export function commandFor(name: string): { run(context: CommandContext): Promise<number> } {
  const cli = join(dirname(createRequire(import.meta.url).resolve('typeorm')), 'cli.js');
  return {
    async run({ args }) {
      const words = [cli, name, ...args.filter((argument) => argument !== undefined)];
      return spawnSync(process.execPath, words, { stdio: 'inherit' }).status ?? 1;
    },
  };
}
