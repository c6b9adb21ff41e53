import { managerKeys, sectionKeysOf } from './references.js';
import type { MigrationsSettings, Settings } from './sections.js';

export type TransactionMode = 'all' | 'each' | 'none';

interface CarriedOptions {
  migrationsTransactionMode?: TransactionMode;
  subscribers?: object;
}

/** The keys of `doctrine.migrations` for one of TypeORM's transaction modes. */
export function transactionKeysOf(mode: TransactionMode): MigrationsSettings {
  return { all_or_nothing: mode === 'all', transactional: mode !== 'none' };
}

/**
 * Gives effect to the pass-through options that TypeORM would act on in code that we replace: its
 * migration runner, and its loading of files. It changes `settings`, which is the parser's copy.
 */
export function carryOverOptions(settings: Settings): void {
  for (const key of managerKeys(settings)) {
    const keys = sectionKeysOf(settings, key);
    const connection = settings.connection?.[keys.connection];
    const options: CarriedOptions = connection?.options ?? {};
    if (options.migrationsTransactionMode)
      setTransactionMode(settings, key, options.migrationsTransactionMode);

    const globs = Object.values(options.subscribers ?? {}).filter(isText);
    if (globs.length === 0) continue;
    const events = ((settings.event_manager ??= {})[keys.event_manager] ??= {});
    events.paths = [events.paths ?? [], globs].flat();
  }
  for (const connection of Object.values(settings.connection ?? {})) {
    const { subscribers }: CarriedOptions = connection.options ?? {};
    const classes = Object.values(subscribers ?? {}).filter((entry) => !isText(entry));
    if (subscribers) connection.options = { ...connection.options, subscribers: classes };
  }
}

function setTransactionMode(
  { migrations = {} }: Settings,
  key: string,
  mode: TransactionMode,
): void {
  for (const [own, section] of Object.entries(migrations)) {
    if ((section.entity_manager ?? own) !== key) continue;
    migrations[own] = { ...transactionKeysOf(mode), ...section };
  }
}

function isText(entry: unknown): entry is string {
  return typeof entry === 'string';
}
