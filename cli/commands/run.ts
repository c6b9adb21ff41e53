import { existsSync } from 'node:fs';
import { loadEnvFile } from '../../src/config/env-file.js';
import { resolvePath } from '../../src/config/find-files.js';
import { enableTypeScript, importModule } from '../../src/config/import-module.js';
import { isTypeScript } from '../../src/config/typescript/module-kind.js';
import { BundleError } from '../../src/support/bundle-error.js';
import type { CommandContext } from '../command.js';

export async function run(context: CommandContext): Promise<number> {
  const { args, root, startedIn, dataSourceFile, output } = context;
  const [given = '', ...rest] = args;
  const file = resolvePath(given, startedIn);
  if (dataSourceFile) output.warn('-d has no effect on run: the file opens what it needs itself.');
  if (!existsSync(file)) throw new BundleError('FILE_NOT_LOADED', `There is no file ${file}.`);
  process.argv = [process.execPath, file, ...(rest as string[])];
  process.setSourceMapsEnabled(true);
  if (!dataSourceFile) await loadEnvFile(root);
  if (!isTypeScript(file)) await enableTypeScript(file);
  await importModule(file, root);
  return Number(process.exitCode ?? 0);
}
