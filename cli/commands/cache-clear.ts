import { existsSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import type { Container } from '../../src/container/container.js';
import { CONFIG_CACHE_FILE } from '../../src/container/load-container.js';
import { openConnection } from '../../src/orm/manager/open-connection.js';
import { runtimeOf } from '../../src/orm/ambient/runtime.js';
import { loadSettings } from '../../src/orm/settings/load-settings.js';
import { sectionKeysOf } from '../../src/orm/settings/references.js';
import type { CommandContext } from '../command.js';

export async function run({ container, key, root, output }: CommandContext): Promise<void> {
  const file = join(root, CONFIG_CACHE_FILE);
  const config = existsSync(file);
  rmSync(file, { force: true });
  const project = await container();
  // Loading the config has written it anew, perhaps as a user other than the application's.
  rmSync(file, { force: true });
  output.line(config ? `Deleted ${CONFIG_CACHE_FILE}.` : 'There was no config cache.');

  let results = false;
  if (await hasCache(project, key)) {
    const dataSource = await openConnection(project, key, { entities: false });
    try {
      await dataSource.queryResultCache?.clear();
      await runtimeOf(dataSource)?.tableCache?.clear();
      results = dataSource.queryResultCache !== undefined;
    } finally {
      await dataSource.destroy();
    }
  }
  if (results)
    output.line(
      'Cleared the cached results and options. A MemoryCache lasts as long as its own process.',
    );
  output.data({ config, results });
}

async function hasCache(project: Container, key: string): Promise<boolean> {
  const settings = await loadSettings(project);
  const options = settings.connection?.[sectionKeysOf(settings, key).connection]?.options;
  return Boolean(settings.cache ?? options?.cache) || project.has(`doctrine.cache.${key}`);
}
