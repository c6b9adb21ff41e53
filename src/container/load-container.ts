import { existsSync } from 'node:fs';
import { join, relative } from 'node:path';
import { aggregateConfig } from '../config/aggregate-config.js';
import { loadEnvFile } from '../config/env-file.js';
import { fileProvider } from '../config/file-provider.js';
import { importModule } from '../config/import-module.js';
import { isLoadingProject, loadProject, projectRoot } from '../config/project-root.js';
import { BundleError } from '../support/bundle-error.js';
import { isPlainObject } from '../support/plain-object.js';
import { hasMethod, kindOf } from '../support/value-kind.js';
import { createContainer, type Container } from './container.js';

const AUTOLOAD = 'config/autoload/{{,*.}global,{,*.}local}.{ts,js,mjs,json}';
export const CONFIG_CACHE_FILE = 'data/cache/config.json';

/** The project's container: the default export of `config/container.*`, else one made from `config/autoload`. */
export function loadContainer(options: { root?: string } = {}): Promise<Container> {
  const root = projectRoot(options.root);
  // config/container.ts may itself call this, to start from the merged files.
  const mayUseContainerFile = !isLoadingProject();
  return loadProject(root, async () => {
    await loadEnvFile(root);
    const file = ['ts', 'js', 'mjs']
      .map((extension) => join(root, `config/container.${extension}`))
      .find(existsSync);
    return file && mayUseContainerFile ? importContainer(file, root) : autoloadContainer(root);
  });
}

async function autoloadContainer(root: string): Promise<Container> {
  const files = fileProvider(AUTOLOAD);
  if (files.files().length === 0) {
    throw new BundleError(
      'CONFIG_NOT_FOUND',
      `No config in ${root}: expected config/container.ts, or files such as config/autoload/doctrine.global.ts. ` +
        'Run "typeorm-bundle init" to write one, or name the project\'s folder with --root.',
    );
  }
  return createContainer(await aggregateConfig([files], { cacheFile: CONFIG_CACHE_FILE }));
}

async function importContainer(file: string, root: string): Promise<Container> {
  const exported = (await importModule(file, root, { fresh: true })).default;
  const result: unknown = await (typeof exported === 'function'
    ? (exported as () => unknown)()
    : exported);
  if (hasMethod(result, 'get') && hasMethod(result, 'has')) return result as unknown as Container;
  if (isPlainObject(result)) return createContainer(result);
  throw new BundleError(
    'CONFIG_INVALID',
    `The default export of ${relative(root, file)} is ${kindOf(result)}. Export a container, or a function that returns one.`,
  );
}
