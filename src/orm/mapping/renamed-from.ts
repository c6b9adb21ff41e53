import type { EntitySchema } from 'typeorm';

/** The names that an entity's table and properties had before, newest first. */
export interface FormerNames {
  table: string[];
  properties: Map<string, string[]>;
}

/** Kept on the class or schema itself, so that there is no registry to share. */
const FORMER_NAMES = Symbol.for('typeorm-bundle.former-names');

/**
 * Declares that a table (on a class) or a column, embeddable, join column or junction table (on a
 * property) had another name, so that it is renamed with its data. It does nothing once the old
 * name is gone, and can stay in the code.
 */
export function RenamedFrom(...names: [string, ...string[]]): ClassDecorator & PropertyDecorator {
  return (target: object, property?: string | symbol) => {
    if (property === undefined) record(target).table.push(...names);
    else record(target.constructor).properties.set(String(property), names);
  };
}

/**
 * `@RenamedFrom` for an `EntitySchema`, which it returns. `columns` is keyed by property, relations
 * included.
 */
export function renamedFrom<Entity>(
  schema: EntitySchema<Entity>,
  names: { table?: string | string[]; columns?: Record<string, string | string[]> },
): EntitySchema<Entity> {
  const former = record(schema);
  former.table.push(...[names.table ?? []].flat());
  for (const [property, old] of Object.entries(names.columns ?? {}))
    former.properties.set(property, [old].flat());
  return schema;
}

/** What was declared on this very class or schema, not on a parent class. */
export function formerNamesOf(holder: unknown): FormerNames | undefined {
  return Object.getOwnPropertyDescriptor(holder ?? {}, FORMER_NAMES)?.value as
    FormerNames | undefined;
}

function record(holder: object): FormerNames {
  const names = formerNamesOf(holder) ?? { table: [], properties: new Map() };
  Object.defineProperty(holder, FORMER_NAMES, { value: names });
  return names;
}
