import type { ForeignKey, Table, View } from '../../model/schema.js';
import type { ClassLocation } from '../code/entity-file.js';
import type { Namespace } from '../names/identifiers.js';

/** The names and relations of the whole database, so that they do not depend on what is pulled. */
export interface Layout {
  entities: Entity[];
  junctions: Junction[];
}

/** A table or view, and the class that stands for it. */
export interface Entity extends ClassLocation {
  /** For a view, only its name and columns. */
  table: Table;
  view?: View;
  /** Why the class cannot describe it in full, so that the planner must leave it alone. */
  obstacle?: string;
  /** `table.primaryKey` is really a unique key. */
  hasStandInKey?: boolean;
  /** Its name in the singular. */
  words: string[];
  /** By column name. */
  properties: Map<string, string>;
  namespace: Namespace;
  /** Its foreign keys, in the order of their columns. */
  links: Link[];
  /** The foreign keys that point to it. */
  referrers: Link[];
}

export interface Link {
  key: ForeignKey;
  child: Entity;
  /** Absent for a table that gets no class, or none with a key. */
  parent?: Entity;
  /** Absent where TypeORM's relations cannot follow the key. */
  relation?: Relation;
}

export interface Relation {
  role: string[];
  name: string;
  inverseName: string;
  isOneToOne: boolean;
}

/** A table that a many-to-many relation describes exactly. */
export interface Junction {
  entity: Entity;
  owner: JunctionSide;
  inverse: JunctionSide;
}

export interface JunctionSide {
  key: ForeignKey;
  entity: Entity;
  /** The property of `entity` that holds the other side's rows. */
  name: string;
}

/** A table that the project already maps. */
export interface ExistingEntity {
  table: string;
  /** Absent for what cannot be imported as a class: an EntitySchema, or the table of a relation. */
  location?: ClassLocation;
  /** Whether its file is one that a pull may write again. */
  isReplaceable: boolean;
  isJunction?: boolean;
  /** By column name. Absent if the file could not be loaded; it is then taken to be as pulled. */
  properties?: Map<string, string>;
  relations: ReadonlySet<string>;
}

export function sameSet(a: readonly string[], b: readonly string[]): boolean {
  return a.length === b.length && a.every((name) => b.includes(name));
}
