import type { EntityMetadata } from 'typeorm';
import type { Change, ScriptedChange } from './changes.js';
import type { Comparison, TablePair } from './comparison.js';
import type { Column, ColumnWithDefault, ForeignKey, Schema, Table, View } from './schema.js';

export type ColumnMetadata = EntityMetadata['columns'][number];

/** A way in which a stored value can fail to survive a change of type. */
export interface Fault {
  risk: 'destructive' | 'blocked';
  /** Completes "the column …". */
  problem: string;
  /** True of the rows that have the fault. Only asked of values that are not NULL. */
  where: string;
  /** A value that fits instead, where the server would refuse to make one itself. */
  repair?: string;
}

export interface Conversion {
  /** None when every possible value survives. */
  faults: Fault[];
  /** What a value becomes, when that or the way it compares changes. */
  value?: string;
}

/** All that differs between servers. An instance serves one plan, on one connection. */
export interface Dialect {
  readonly traits: {
    /** A foreign key needs an index, and the server makes one if there is none. */
    indexesForeignKeys: boolean;
    /** A table is changed by copying it, and other tables' foreign keys are unaffected. */
    rebuildsTables: boolean;
    /** A foreign key must point to a whole unique key, and not only to the start of an index. */
    needsUniqueParent: boolean;
    /** A column that starts counting takes 0 for a missing number. */
    renumbersZero: boolean;
    checkConstraints: boolean;
    renamesIndexes: boolean;
    /** A check whose name the server made up from its table's is renamed with the table. */
    checksFollowTable?: boolean;
    comments: boolean;
    caselessColumns: boolean;
    caselessTables: boolean;
  };
  /** What the text columns of a new table get, where a foreign key needs the same at both ends. */
  readonly defaultCollation?: string;

  quote(name: string): string;
  quoteTable(path: string): string;
  literal(text: string): string;
  /** The name under which the model knows an entity's table. */
  pathOf(entity: EntityMetadata): string;
  /** Whether a table is in the schema or database that the connection manages. */
  isHome(path: string): boolean;
  /**
   * The `database`, `schema` and name by which TypeORM's metadata table knows a table, the first
   * two as SQL.
   */
  locate(path: string): { database: string; schema: string; name: string };

  read(): Promise<Schema>;
  /** Adds to tables and views from `read` what takes a query for each of them. */
  readDetails?(items: (Table | View)[]): Promise<void>;
  /** A table as its entity states it. What the server cannot do goes to `warnings`. */
  table?(entity: EntityMetadata, base: Table, warnings: string[]): Table;
  view?(entity: EntityMetadata, base: View): View;
  /**
   * Fills in what the entity leaves open about a table's options and keys. Columns are complete.
   */
  keepUnstated?(pair: TablePair): void;
  /** Settles the collation of a table, before its columns are completed. */
  completeTable?(table: Table, existing: Table | undefined): void;
  /** A column as its entity states it. `base` has the type and default that TypeORM would use. */
  column(metadata: ColumnMetadata, base: Column): Column;
  /** Fills in what the entity leaves open, from the existing column or else from the table. */
  complete(column: Column, existing: Column | undefined, table: Table): void;

  sameDefault(
    existing: ColumnWithDefault,
    wanted: ColumnWithDefault,
    table: Table,
  ): Promise<boolean>;
  /** Whether the server reads two expressions over a table's columns as the same. */
  sameExpression(a: string, b: string, table: Table): Promise<boolean>;
  sameAction(a: string, b: string): boolean;
  /** What the changes would break without an error. */
  warn?(changes: Change[], comparison: Comparison): Promise<string[]>;
  /** Why these columns cannot form this foreign key. */
  referenceObstacle?(child: Column, parent: Column, key: ForeignKey): string | undefined;

  /** The values that a column which keeps its type would refuse from now on. */
  newRestrictions?(from: Column, to: Column, value: string): Fault[];
  /** What happens to `value`, an SQL expression of type `from`, when its column becomes `to`. */
  convert(from: Column, to: Column, value: string): Conversion;
  /** An SQL expression as it would compare once stored in a column. */
  storedAs(column: Column, value: string): string;
  /**
   * The length of the start of a value by which to join on a column, when the whole is too long for
   * the server to index.
   */
  joinablePrefix?(column: Column): number | undefined;
  /** The ways in which a computed value can be refused by its column. */
  overflows(column: Column, value: string): Fault[];
  /** The ways in which storing a computed value can fail, in a column or else in an index. */
  uncomputable?(value: string, column?: Column): Fault[];
  /**
   * What the server makes up for existing rows when a column that needs a value has no default;
   * nothing if it refuses.
   */
  inventedValue(column: Column): string | undefined;
  repair(table: string, columns: Column[], assignment: string, where: string): string;

  script(changes: Change[], comparison: Comparison): ScriptedChange[];
}

export function blocked(problem: string, where: string): Fault {
  return { risk: 'blocked', problem, where };
}

export function lossy(problem: string, where: string, repair?: string): Fault {
  return { risk: 'destructive', problem, where, ...(repair && { repair }) };
}

/** `(10)` or `(10,2)`, as an entity states them. */
export function sizeOf({ length, precision, scale }: ColumnMetadata): string {
  if (length) return `(${length})`;
  if (precision == null) return '';
  return scale == null ? `(${precision})` : `(${precision},${scale})`;
}
