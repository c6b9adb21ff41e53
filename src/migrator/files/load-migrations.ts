import { basename, dirname, relative } from 'node:path';
import type { MigrationInterface } from 'typeorm';
import { findFiles, findSourceFiles } from '../../config/find-files.js';
import { importModule } from '../../config/import-module.js';
import { warnOfUnread } from '../../config/passed-over.js';
import { isFolder, resolvePath } from '../../config/paths.js';
import type { Platform } from '../../orm/sql/platform.js';
import { BundleError } from '../../support/bundle-error.js';
import type { MigratorSettings } from '../settings.js';
import { timestampOf } from './timestamp.js';

export const GENERATED_FORMAT = 1;

/** The `generated` property, which marks a class that `diff` or `dumpSchema` wrote. */
export interface GeneratedMark {
  format: number;
  platform?: Platform;
  /** It was written with consent to the losses for which it has no check. */
  acceptsLoss?: boolean;
}

export interface Migration {
  name: string;
  timestamp: number;
  /** Absent for a class listed in the config. */
  file?: string;
  instance: MigrationInterface;
  generated?: GeneratedMark;
}

type MigrationClass = new () => object;

const ENDS_IN_TIMESTAMP = /\d{13}$/;

/** Every configured migration, oldest first, named and ordered as TypeORM does it. */
export async function loadMigrations(settings: MigratorSettings): Promise<Migration[]> {
  const { root } = settings;
  const files = [...new Set(settings.paths.flatMap((path) => findSourceFiles(path, root)))];
  warnOfSqlFiles(settings, files);
  const exported = await Promise.all(
    files.map(async (file) => ({ file, classes: classesIn(await importModule(file, root)) })),
  );

  const fileOf = new Map<MigrationClass, string | undefined>(
    settings.classes.map((type) => [type, undefined]),
  );
  // Files named like a migration go last, so that they win over an index file that exports the same
  // class.
  const rank = ({ file }: { file: string }): number => Number(isNamedLikeMigration(file));
  for (const { file, classes } of exported.sort((a, b) => rank(a) - rank(b))) {
    if (classes.length === 0 && isNamedLikeMigration(file)) {
      throw invalid(
        relative(root, file),
        'exports no migration. Export a class with up() and down().',
      );
    }
    for (const type of classes) fileOf.set(type, file);
  }

  const bases = new Set([...fileOf.keys()].map((type): unknown => Object.getPrototypeOf(type)));
  const migrations = [...fileOf]
    .filter(([type]) => !bases.has(type) || ENDS_IN_TIMESTAMP.test(type.name))
    .map(([type, file]) =>
      instantiate(type, file, file ? relative(root, file) : `${settings.section}.migrations`),
    );
  refuseDuplicates(migrations, root);
  return migrations.sort((a, b) => a.timestamp - b.timestamp);
}

function warnOfSqlFiles({ paths, root }: MigratorSettings, read: string[]): void {
  const folders = [...paths.map((path) => resolvePath(path, root)), ...read.map(dirname)];
  const found = [...new Set(folders)].filter(isFolder).flatMap((folder) => findFiles('*', folder));
  const unread = found.filter((file) => /\.sql$/i.test(file));
  const remedy = 'A migration is a class: run the SQL from the up() method of one.';
  warnOfUnread({ unread, read }, root, remedy);
}

function isNamedLikeMigration(file: string): boolean {
  return /^\d{13}\b/.test(basename(file));
}

function classesIn(value: unknown, depth = 0): MigrationClass[] {
  if (typeof value === 'function') {
    const prototype = value.prototype as Partial<MigrationInterface> | undefined;
    return prototype && (prototype.up || ENDS_IN_TIMESTAMP.test(value.name))
      ? [value as MigrationClass]
      : [];
  }
  // A namespace, the `module.exports` in it, and a list in that.
  if (typeof value !== 'object' || value === null || depth === 3) return [];
  return Object.values(value).flatMap((member) => classesIn(member, depth + 1));
}

function instantiate(type: MigrationClass, file: string | undefined, origin: string): Migration {
  const instance = new type() as MigrationInterface & { generated?: Partial<GeneratedMark> };
  const name = instance.name ?? type.name;
  if (!ENDS_IN_TIMESTAMP.test(name) && !(timestampOf(name) > 0)) {
    throw invalid(
      origin,
      `has the migration "${name}", whose name must end in a 13-digit timestamp, ` +
        `as in ${name}${Date.now()}.`,
    );
  }
  if (typeof instance.up !== 'function')
    throw invalid(origin, `has the migration ${name}, which needs an up() method.`);
  const generated =
    typeof instance.generated?.format === 'number'
      ? (instance.generated as GeneratedMark)
      : undefined;
  return { name, timestamp: timestampOf(name), file, instance, generated };
}

function refuseDuplicates(migrations: Migration[], root: string): void {
  const seen = new Map<string, Migration>();
  for (const migration of migrations) {
    const first = seen.get(migration.name);
    if (first) {
      const places = [first, migration]
        .map(({ file }) => (file ? relative(root, file) : 'the config'))
        .join(' and ');
      const remedy = 'Rename one, or narrow the paths if one is compiled from the other.';
      throw new BundleError(
        'MIGRATION_DUPLICATE',
        `The migration ${migration.name} is in both ${places}. ${remedy}`,
      );
    }
    seen.set(migration.name, migration);
  }
}

function invalid(origin: string, problem: string): BundleError {
  return new BundleError('MIGRATION_INVALID', `${origin} ${problem}`);
}
