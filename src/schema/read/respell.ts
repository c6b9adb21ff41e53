import type { Schema } from '../model/schema.js';

/**
 * A server that ignores the case of table names may also store them in lower case. This gives its
 * tables and views the spelling of `names`, so that all later comparisons can be exact.
 */
export function respell(schema: Schema, names: Iterable<string>): void {
  const spellings = new Map([...names].map((name) => [name.toLowerCase(), name]));
  const spell = (name: string): string => spellings.get(name.toLowerCase()) ?? name;
  const respelled = <Item extends { name: string }>(items: Map<string, Item>): Map<string, Item> =>
    new Map([...items].map(([name, item]) => [spell(name), { ...item, name: spell(name) }]));

  schema.tables = respelled(schema.tables);
  schema.views = respelled(schema.views);
  for (const { foreignKeys } of schema.tables.values())
    for (const key of foreignKeys) key.parent = spell(key.parent);
}
