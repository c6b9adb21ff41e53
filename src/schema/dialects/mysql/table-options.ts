import type { Table } from '../../model/schema.js';

type Options = NonNullable<Table['options']>;

/** The values that unset an option, where that is not DEFAULT. */
const UNSET = new Map([
  ['AVG_ROW_LENGTH', '0'],
  ['AUTOEXTEND_SIZE', '0'],
  ['CHECKSUM', '0'],
  ['COMPRESSION', ''],
  ['DELAY_KEY_WRITE', '0'],
  ['ENCRYPTION', 'N'],
  ['ENGINE_ATTRIBUTE', ''],
  ['KEY_BLOCK_SIZE', '0'],
  ['MAX_ROWS', '0'],
  ['MIN_ROWS', '0'],
  ['SECONDARY_ENGINE_ATTRIBUTE', ''],
  ['TABLESPACE', 'innodb_file_per_table'],
]);

/** The value that a table has for an option, whether or not it was set. */
export function optionOf(options: Options | undefined, name: string): string {
  const upper = name.toUpperCase();
  const entry = Object.entries(options ?? {}).find(([key]) => key.toUpperCase() === upper);
  return entry?.[1] ?? UNSET.get(upper) ?? 'DEFAULT';
}

/** The values that take a table from one set of options to another. */
export function optionChanges(from: Options | undefined, to: Options | undefined): Options {
  const names = Object.keys({ ...from, ...to });
  const changed = names.filter(
    (name) => optionOf(from, name).toUpperCase() !== optionOf(to, name).toUpperCase(),
  );
  return Object.fromEntries(changed.map((name) => [name, optionOf(to, name)]));
}

/** The existing options, with those that an entity states in their place. */
export function mergeOptions(existing: Options | undefined, stated: Options | undefined): Options {
  const merged = { ...existing };
  for (const [name, value] of Object.entries(stated ?? {})) {
    if (optionOf(existing, name).toUpperCase() === value.toUpperCase()) continue;
    const known = Object.keys(merged).find((key) => key.toUpperCase() === name.toUpperCase());
    merged[known ?? name] = value;
  }
  return merged;
}
