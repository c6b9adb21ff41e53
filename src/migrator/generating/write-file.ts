import { existsSync } from 'node:fs';
import { mkdir, writeFile } from 'node:fs/promises';
import { dirname, extname, join, resolve } from 'node:path';
import { findSourceFiles } from '../../config/find-files.js';
import { isCommonJs, isTypeScript } from '../../config/typescript/module-kind.js';
import { BundleError, messageOf } from '../../support/bundle-error.js';
import { loadMigrations } from '../files/load-migrations.js';
import type { MigratorSettings } from '../settings.js';
import type { GenerateOptions, WrittenMigration } from '../types.js';

export type Language = 'typescript' | 'module' | 'commonjs';

const LONGEST_NAME = 100;

/**
 * Writes a new migration, which sorts after all others and is in the language that the project
 * uses.
 */
export async function writeMigration(
  settings: MigratorSettings,
  options: GenerateOptions,
  render: (name: string, language: Language) => string,
): Promise<WrittenMigration> {
  const title = titleOf(options.name ?? 'Migration');
  const newest = (await loadMigrations(settings)).at(-1);
  // A colleague's clock may have been ahead of this one.
  const timestamp = Math.max(Date.now(), (newest?.timestamp ?? 0) + 1);
  if (options.write) return options.write(render, timestamp);
  const folder = resolve(settings.root, options.folder ?? settings.createIn ?? folderOf(settings));
  const inUse = newest?.file?.startsWith(folder) ? extname(newest.file) : undefined;
  const extension =
    inUse ??
    /\*(\.[cm]?[jt]s)$/.exec(settings.createIn ? '' : (settings.paths[0] ?? ''))?.[1] ??
    defaultExtension(settings.root);

  const name = `${title}${timestamp}`;
  const file = join(folder, `${timestamp}-${title}${extension}`);
  const source = render(name, languageOf(file));
  await writeNewFile(file, source);
  // With create_in, the paths name the compiled files.
  const isFound =
    settings.createIn !== undefined ||
    settings.paths.some((path) => findSourceFiles(path, settings.root).includes(file));
  return {
    name,
    file,
    warnings: isFound
      ? []
      : [`${settings.section}.paths does not include the new file, so "migrate" will not run it.`],
  };
}

export async function writeNewFile(file: string, source: string): Promise<void> {
  try {
    await mkdir(dirname(file), { recursive: true });
    await writeFile(file, source, { flag: 'wx' });
  } catch (cause) {
    throw new BundleError('MIGRATION_NOT_WRITTEN', `Cannot write ${file}: ${messageOf(cause)}`, {
      cause,
    });
  }
}

/** "add user-email" → "AddUserEmail" */
export function titleOf(name: string): string {
  const words = name.normalize('NFC').match(/(?:(?!_)\p{ID_Continue})+/gu) ?? [];
  const title = words
    .map((word) => word.replace(/^./u, (initial) => initial.toUpperCase()))
    .join('');
  if (title === '' || title.length > LONGEST_NAME) {
    throw new BundleError(
      'ARGUMENT_INVALID',
      `"${name}" cannot name a migration. ` +
        `Use 1 to ${LONGEST_NAME} letters and digits, such as AddUserEmail.`,
    );
  }
  return /^\p{ID_Start}/u.test(title) ? title : `Migration${title}`;
}

/** The first path, up to its first wildcard or file name. */
function folderOf({ paths }: MigratorSettings): string {
  const [path = 'migrations'] = paths;
  return path.replace(/[^\\/]*[*?{][^]*$|[^\\/]*\.[cm]?[jt]s$/, '');
}

function defaultExtension(root: string): string {
  return existsSync(join(root, 'tsconfig.json')) ? '.ts' : '.js';
}

function languageOf(file: string): Language {
  if (isTypeScript(file)) return 'typescript';
  return isCommonJs(file) ? 'commonjs' : 'module';
}
