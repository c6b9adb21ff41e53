import { relative } from 'node:path';
import type { DataSource } from 'typeorm';
import { aheadOfEnvFile, loadEnvFile } from '../../config/env-file.js';
import { importModule } from '../../config/import-module.js';
import { projectRoot } from '../../config/project-root.js';
import { projectFile } from '../../container/lazy-import.js';
import { assertOptions } from '../../support/assert-options.js';
import { BundleError, messageOf } from '../../support/bundle-error.js';
import { warnOnce } from '../../support/warn-once.js';
import { InstanceChecker } from '../../typeorm-internals/typeorm.cjs';
import type { BundleConfig } from '../settings/define-config.js';
import { fromDataSource, type FromDataSourceOptions } from './from-data-source.js';

/**
 * The config that says what the data source in a file says. The file runs before `.env` is read, so
 * it can choose another, such as `.env.test`. The path starts at the project's folder.
 */
export async function fromDataSourceFile(
  path: string,
  options: FromDataSourceOptions = {},
): Promise<BundleConfig> {
  assertOptions('fromDataSourceFile', options, { key: 'value' });
  const root = projectRoot();
  const file = projectFile(path, root);
  if (!file)
    throw new BundleError(
      'FILE_NOT_FOUND',
      `fromDataSourceFile() names ${path}, which is not a file in ${root}.`,
    );
  return fromDataSource(await readDataSourceFile(file, root), options);
}

/** The file may choose its own .env, so ours counts only if it ends up with no database at all. */
export async function readDataSourceFile(file: string, root: string): Promise<DataSource> {
  const first = await aheadOfEnvFile(() => loadDataSource(file, root, { fresh: false }));
  if (namesDatabase(first)) return first;
  await loadEnvFile(root);
  const second = await loadDataSource(file, root, { fresh: true });
  const name = relative(root, file);
  if (!namesDatabase(second))
    throw new BundleError(
      'CONFIG_INVALID',
      `The data source in ${name} names no database. ` +
        'If it reads its url or database from the environment, set that variable.',
    );
  warnOnce(`${name} names a database only with the variables of .env, so those are used.`);
  return second;
}

function namesDatabase({ options }: DataSource): boolean {
  const { url, uri, database, replication } = { ...options, ...options.extra };
  return Boolean(url || uri || database || replication || options.extra?.connectionString);
}

async function loadDataSource(
  file: string,
  root: string,
  how: { fresh: boolean },
): Promise<DataSource> {
  const name = relative(root, file);
  const exported = await importModule(file, root, how);
  const [only, another] = await dataSourcesAmong(exported).catch((cause: unknown) => {
    throw new BundleError('FILE_NOT_LOADED', `Cannot load ${name}: ${messageOf(cause)}`, { cause });
  });
  if (only && !another) return only;
  const count = only ? 'several data sources' : 'no data source';
  throw new BundleError(
    'CONFIG_INVALID',
    `${name} exports ${count}. Export one, as in: export default new DataSource({ … })`,
  );
}

/** Under any name, as a promise or not. What CommonJS exports arrives under `default`. */
async function dataSourcesAmong(exported: Record<string, unknown>): Promise<DataSource[]> {
  const main = await exported.default;
  const inner = InstanceChecker.isDataSource(main) ? [] : Object.values(main ?? {});
  const values = await Promise.all([...Object.values(exported), ...inner]);
  return [...new Set(values)].filter((value) => InstanceChecker.isDataSource(value));
}
