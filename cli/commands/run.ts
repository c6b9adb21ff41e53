import { existsSync } from 'node:fs';
import { loadEnvFile } from '../../src/config/env-file.js';
import { resolvePath } from '../../src/config/find-files.js';
import { enableTypeScript, importModule } from '../../src/config/import-module.js';
import { isTypeScript } from '../../src/config/typescript/module-kind.js';
import { BundleError } from '../../src/support/bundle-error.js';
import type { CommandContext } from '../command.js';

export async function run({ args: [given = '', ...rest], root }: CommandContext): Promise<number> {
  const file = resolvePath(given, root);
  if (!existsSync(file)) throw new BundleError('FILE_NOT_LOADED', `There is no file ${file}.`);
  process.argv = [process.execPath, file, ...(rest as string[])];
  process.setSourceMapsEnabled(true);
  await loadEnvFile(root);
  if (!isTypeScript(file)) await enableTypeScript(file);
  await importModule(file, root);
  return Number(process.exitCode ?? 0);
}
