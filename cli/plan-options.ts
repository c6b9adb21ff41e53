import { invalidRename } from '../src/schema/model/errors.js';

/** Reads the repeatable `--rename old=new`. */
export function parseRenames(values: string[] = []): Record<string, string> {
  const renames = new Map<string, string>();
  for (const value of values) {
    const [, from, to] = /^([^=]+)=([^=]+)$/.exec(value) ?? [];
    if (!from || !to)
      throw invalidRename(
        `--rename ${value} needs the form table.old_column=new_column or old_table=new_table.`,
      );
    if ((renames.get(from) ?? to) !== to)
      throw invalidRename(`--rename gives ${from} two new names: ${renames.get(from)} and ${to}.`);
    renames.set(from, to);
  }
  return Object.fromEntries(renames);
}
