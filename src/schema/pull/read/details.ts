import type { Column } from '../../model/schema.js';

/** What a pull needs to know beyond the planner's model. */
export interface Details {
  /** A view that cannot be read has none. */
  viewColumns: Map<string, Column[]>;
  /** The names of the stored functions, which views may call. */
  routines: string[];
  omissions: Omission[];
  /** MySQL's `tinyint` columns that stand for booleans. */
  flags?: Set<Column>;
  /** The collation that goes without saying, because any new database is likely to have it. */
  usualCollation?: string;
}

/** Something in the database that no entity can describe. */
export interface Omission {
  /** The table or view that has it, if one does. */
  owner?: string;
  /** Such as `the trigger "audit"`. */
  what: string;
}

export function viewColumn(name: string, type: string, nullable: boolean): Column {
  return { name, type, nullable, autoIncrement: false };
}

export function addTo<Item>(lists: Map<string, Item[]>, key: string, item: Item): void {
  lists.set(key, [...(lists.get(key) ?? []), item]);
}

/** A name from the database, as warnings and comments show it. */
export function named(name: string): string {
  return JSON.stringify(name);
}
