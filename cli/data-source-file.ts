import { isFile } from '../src/config/paths.js';
import { createContainer, type Container } from '../src/container/container.js';
import { projectFile } from '../src/container/lazy-import.js';
import { readDataSourceFile } from '../src/orm/data-source-options/data-source-file.js';
import { fromDataSource } from '../src/orm/data-source-options/from-data-source.js';
import { BundleError } from '../src/support/bundle-error.js';
import { disarm, withoutSchemaChanges } from '../src/typeorm-internals/data-source-file.js';

/** The container for `-d`. */
export async function containerFromDataSourceFile(
  path: string,
  root: string,
  key: string,
): Promise<Container> {
  const file = isFile(path) ? path : projectFile(path, root);
  if (!file) throw new BundleError('FILE_NOT_FOUND', `-d names ${path}, which is not a file.`);
  const dataSource = await withoutSchemaChanges(file, () => readDataSourceFile(file, root));
  // As in TypeORM's commands, the application's logging stays out of the output.
  disarm(dataSource, { logging: undefined, logger: undefined });
  return createContainer(fromDataSource(dataSource, { key }), { root });
}
