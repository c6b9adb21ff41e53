import { relative } from 'node:path';
import { BundleError } from '../support/bundle-error.js';
import { isPlainObject, type PlainObject } from '../support/plain-object.js';
import { hasMethod, isClass, kindOf } from '../support/value-kind.js';
import { readConfigCache, writeConfigCache } from './config-cache.js';
import { FileProvider, readConfigFile } from './file-provider.js';
import { resolvePath } from './find-files.js';
import { mergeConfig } from './merge.js';
import { projectRoot } from './project-root.js';

export type Config = Record<string, unknown>;

/**
 * A config map, or what gives one: a function, a generator, `fileProvider(glob)`, or a class or
 * object with `getConfig()`.
 */
export type ConfigProvider = object;

export interface AggregateOptions {
  /** Where the merged config is kept, if it sets `config_cache_enabled`. */
  cacheFile?: string;
}

/** Merges the providers' configs in order. */
export async function aggregateConfig(
  providers: readonly ConfigProvider[],
  options: AggregateOptions = {},
): Promise<Config> {
  const cacheFile = options.cacheFile && resolvePath(options.cacheFile, projectRoot());
  const cached = cacheFile && (await readConfigCache(cacheFile));
  if (cached) return cached;

  let config: Config = {};
  for (const [index, provider] of providers.entries()) {
    for await (const part of configsOf(provider, `Config provider ${index + 1}`))
      config = mergeConfig(config, part);
  }
  if (cacheFile && config.config_cache_enabled === true) {
    const sources = providers.filter((provider) => provider instanceof FileProvider);
    writeConfigCache(cacheFile, config, sources);
  }
  return config;
}

async function* configsOf(given: unknown, name: string): AsyncGenerator<PlainObject> {
  const provider: unknown = await given;
  if (provider instanceof FileProvider) yield* configsInFiles(provider);
  else if (isClass(provider)) yield* configsOf(new provider(), `${name} (${provider.name})`);
  else if (typeof provider === 'function') yield* configsOf(provider(), name);
  else if (hasMethod(provider, 'getConfig')) yield* configsOf(provider.getConfig(), name);
  else if (isPlainObject(provider)) yield provider;
  else if (isGenerator(provider)) for await (const part of provider) yield* configsOf(part, name);
  else throw notAProvider(provider, name);
}

async function* configsInFiles(provider: FileProvider): AsyncGenerator<PlainObject> {
  const { root } = provider;
  for (const file of provider.files())
    yield* configsOf(readConfigFile(file, root), relative(root, file));
}

function isGenerator(value: unknown): value is Generator<unknown> | AsyncGenerator<unknown> {
  return hasMethod(value, 'next');
}

function notAProvider(value: unknown, name: string): BundleError {
  return new BundleError(
    'CONFIG_INVALID',
    `${name} gave ${kindOf(value)}. Give a map of config keys, ` +
      'or a function, generator or class with getConfig() that returns one.',
  );
}
