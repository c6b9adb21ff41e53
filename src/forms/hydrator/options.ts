import type { MessageTexts, Translate } from '../messages.js';
import type { Limits } from '../options/limits.js';

/** Renames between properties and keys of the data, at every depth. */
export interface NamingStrategy {
  extract(property: string): string;
  hydrate(key: string): string;
}

export interface FieldStrategy {
  extract?(value: unknown, entity: object): unknown;
  /** Runs before the value is converted to the column's type. */
  hydrate?(value: unknown, data: Readonly<Record<string, unknown>>): unknown;
}

export interface HydratorOptions {
  /**
   * Uses getters, setters, adders and removers where the entity has them. `false` goes straight to
   * the properties.
   */
  byValue?: boolean;
  namingStrategy?: NamingStrategy;
  /** By property path, such as `name` or `lines.quantity`. `*` is for all the others. */
  strategies?: Readonly<Record<string, FieldStrategy>>;
  /** Which properties `extract` gives. */
  filter?(property: string, entity: object): boolean;
  /**
   * The property paths that `hydrate` may write; by default all. A bare `lines` allows everything
   * in the rows too.
   */
  fields?: readonly string[];
  /** To-many relations that are added to and never removed from. */
  addOnly?: readonly string[];
  locale?: string;
  timeZone?: string;
  messages?: MessageTexts;
  translate?: Translate;
  limits?: Partial<Limits>;
}

/** `unitCost` in the entity, `unit_cost` in the data. */
export const underscoreNaming: NamingStrategy = {
  extract: (property) =>
    property
      .replace(/([a-z\d])([A-Z])/g, '$1_$2')
      .replace(/([A-Z])([A-Z][a-z])/g, '$1_$2')
      .toLowerCase(),
  hydrate: (key) =>
    key.replace(/(?<=[a-z\d])_([a-z\d])/g, (_, letter: string) => letter.toUpperCase()),
};

export function strategyFor(
  { strategies }: HydratorOptions,
  path: string,
): FieldStrategy | undefined {
  return strategies && (Object.hasOwn(strategies, path) ? strategies[path] : strategies['*']);
}

export function mayWrite({ fields }: HydratorOptions, path: string): boolean {
  return (
    fields?.some(
      (listed) => listed === path || path.startsWith(`${listed}.`) || listed.startsWith(`${path}.`),
    ) ?? true
  );
}
