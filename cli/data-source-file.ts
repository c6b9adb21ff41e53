import { relative } from 'node:path';
import { InstanceChecker, type DataSource } from 'typeorm';
import { loadEnvFile } from '../src/config/env-file.js';
import { importModule } from '../src/config/import-module.js';
import { isFile } from '../src/config/paths.js';
import { createContainer, type Container } from '../src/container/container.js';
import { projectFile } from '../src/container/lazy-import.js';
import { fromDataSource } from '../src/orm/data-source-options/from-data-source.js';
import { BundleError, messageOf } from '../src/support/bundle-error.js';
import { warnOnce } from '../src/support/warn-once.js';
import { disarm, withoutSchemaChanges } from '../src/typeorm-internals/data-source-file.js';

/** The container for `-d`. */
export async function containerFromDataSourceFile(
  path: string,
  root: string,
  key: string,
): Promise<Container> {
  const file = isFile(path) ? path : projectFile(path, root);
  if (!file) throw new BundleError('FILE_NOT_FOUND', `-d names ${path}, which is not a file.`);
  const { options } = await loadWithEnvironment(file, root);
  // As in TypeORM's commands, the application's logging stays out of the output.
  const quiet = { ...options, logging: undefined, logger: undefined };
  return createContainer(fromDataSource(quiet, { key }), { root });
}

/** The file may choose its own .env, so ours is read only if it ends up with no database at all. */
async function loadWithEnvironment(file: string, root: string): Promise<DataSource> {
  const first = await loadDataSource(file, root);
  if (namesDatabase(first)) return first;
  await loadEnvFile(root);
  const second = await loadDataSource(file, root);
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

function loadDataSource(file: string, root: string): Promise<DataSource> {
  const name = relative(root, file);
  return withoutSchemaChanges(file, async () => {
    const exported = await importModule(file, root, { fresh: true });
    const found = await dataSourcesAmong(exported).catch((cause: unknown) => {
      throw new BundleError('FILE_NOT_LOADED', `Cannot load ${name}: ${messageOf(cause)}`, {
        cause,
      });
    });
    for (const dataSource of found) disarm(dataSource);
    const [only, another] = found;
    if (only && !another) return only;
    const count = only ? 'several data sources' : 'no data source';
    throw new BundleError(
      'CONFIG_INVALID',
      `${name} exports ${count}. Export one, as in: export default new DataSource({ … })`,
    );
  });
}

/** Under any name, as a promise or not. What CommonJS exports arrives under `default`. */
async function dataSourcesAmong(exported: Record<string, unknown>): Promise<DataSource[]> {
  const main = await exported.default;
  const inner = InstanceChecker.isDataSource(main) ? [] : Object.values(main ?? {});
  const values = await Promise.all([...Object.values(exported), ...inner]);
  return [...new Set(values)].filter((value) => InstanceChecker.isDataSource(value));
}
