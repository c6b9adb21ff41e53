import { createHash, randomUUID } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import type { PlainObject } from '../support/plain-object.js';
import { decodeConfig, encodeConfig } from './cache-encoding.js';
import { FileProvider } from './file-provider.js';
import { readText } from './read-text.js';

const FORMAT = 1;
const OWNER_ONLY = 0o600;

interface CacheFile {
  format: number;
  sources: { glob: string; root: string }[];
  fingerprint: string;
  config: PlainObject;
}

/** The cached config, unless it is missing, unreadable, or older than its files or variables. */
export async function readConfigCache(path: string): Promise<PlainObject | undefined> {
  if (!existsSync(path)) return undefined;
  try {
    const cache = (await decodeConfig(readFileSync(path, 'utf8'))) as CacheFile;
    const sources = cache.sources.map(({ glob, root }) => new FileProvider(glob, root));
    const isCurrent = cache.format === FORMAT && cache.fingerprint === fingerprintOf(sources, path);
    return isCurrent ? cache.config : undefined;
  } catch {
    return undefined;
  }
}

export function writeConfigCache(path: string, config: PlainObject, sources: FileProvider[]): void {
  const json = JSON.stringify({
    format: FORMAT,
    sources,
    fingerprint: fingerprintOf(sources, path),
    config: encodeConfig(config),
  });
  const mode =
    typeof config.config_cache_filemode === 'number' ? config.config_cache_filemode : OWNER_ONLY;
  const draft = `${path}.${randomUUID()}`;
  try {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(draft, json, { mode });
    renameSync(draft, path);
  } catch {
    // A read-only disk only makes the next start slower.
    if (existsSync(draft)) rmSync(draft);
  }
}

/**
 * Covers the environment, since a cache that outlived DATABASE_URL would aim at the wrong
 * database. It also covers the path, for a project that was copied.
 */
function fingerprintOf(sources: FileProvider[], cachePath: string): string {
  const hash = createHash('sha256').update(cachePath);
  for (const file of sources.flatMap((source) => source.files())) {
    const text = readText(file);
    hash.update(JSON.stringify([file, text, variablesNamedIn(text)]));
  }
  return hash.digest('hex');
}

function variablesNamedIn(text: string): [name: string, value: string | undefined][] {
  const words = [...new Set(text.match(/\w+/g))];
  const names = words.filter((word) => Object.hasOwn(process.env, word));
  return names.map((name) => [name, process.env[name]]);
}
