import { relative } from 'node:path';
import { aggregateConfig } from '../config/aggregate-config.js';
import { noticeBuild } from '../config/builds.js';
import { loadEnvFile } from '../config/env-file.js';
import { importModule } from '../config/import-module.js';
import { isLoadingProject, loadProject, projectRoot } from '../config/project-root.js';
import { BundleError } from '../support/bundle-error.js';
import { isPlainObject } from '../support/plain-object.js';
import { hasMethod, kindOf } from '../support/value-kind.js';
import { autoloadFiles, containerFile, warnOfUnreadConfig } from './config-files.js';
import { createContainer, type Container } from './container.js';

export const CONFIG_CACHE_FILE = 'data/cache/config.json';

/** The project's container: what `config/container.*` exports, or one from `config/autoload`. */
export function loadContainer(options: { root?: string } = {}): Promise<Container> {
  const root = projectRoot(options.root);
  noticeBuild(root);
  // config/container.ts may itself call this, to start from the merged files.
  const mayUseContainerFile = !isLoadingProject();
  return loadProject(root, async () => {
    await loadEnvFile(root);
    const file = mayUseContainerFile ? containerFile(root) : undefined;
    return file ? importContainer(file, root) : autoloadContainer(root);
  });
}

async function autoloadContainer(root: string): Promise<Container> {
  const provider = autoloadFiles(root);
  const files = provider.files();
  warnOfUnreadConfig(files, root);
  if (files.length > 0)
    return createContainer(await aggregateConfig([provider], { cacheFile: CONFIG_CACHE_FILE }));
  throw new BundleError(
    'CONFIG_NOT_FOUND',
    `No config in ${root}: expected config/container.ts, or files such as ` +
      'config/autoload/doctrine.global.ts. Run "typeorm-bundle init" to write one, name your ' +
      "TypeORM data source with -d, or name the project's folder with --root.",
  );
}

async function importContainer(file: string, root: string): Promise<Container> {
  const { default: exported } = await importModule(file, root, { fresh: true });
  const result: unknown = await (typeof exported === 'function' ? exported() : exported);
  if (isContainer(result)) return result;
  if (isPlainObject(result)) return createContainer(result);
  throw new BundleError(
    'CONFIG_INVALID',
    `The default export of ${relative(root, file)} is ${kindOf(result)}. ` +
      'Export a container, or a function that returns one.',
  );
}

function isContainer(value: unknown): value is Container {
  return hasMethod(value, 'get') && hasMethod(value, 'has');
}
