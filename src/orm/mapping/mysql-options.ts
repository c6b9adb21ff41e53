/** What a MySQL or MariaDB column can have, and TypeORM's column options cannot state. */
export interface MysqlColumnOptions {
  /** The 1 of `tinyint(1)`. MySQL 8 keeps only that one, and those that `zerofill` uses. */
  displayWidth?: number;
  zerofill?: boolean;
  /** Leaves the column out of `SELECT *`. */
  invisible?: boolean;
  /** MariaDB: stores the values compressed. */
  compressed?: boolean;
  /** MariaDB: a check that belongs to the column, and has no name. `''` is none. */
  check?: string;
  /** The type as SQL, where TypeORM would choose another, as it does for a join column. */
  type?: string;
  /** Further SQL, such as `COLUMN_FORMAT FIXED`. It is written with the column, never compared. */
  attributes?: string;
}

/** A column by its name in the database, the first `length` characters of one, or an expression. */
export type MysqlKeyPart =
  | string
  | { column: string; length?: number; descending?: boolean }
  | { expression: string; descending?: boolean };

export interface MysqlKeyOptions {
  parts?: MysqlKeyPart[];
  comment?: string;
  /** Written when the key is created, never compared. */
  using?: 'BTREE' | 'HASH' | 'RTREE';
  /** Further SQL, such as `KEY_BLOCK_SIZE=4`. It is written with the key, never compared. */
  attributes?: string;
}

/** Adds to the entity's index of the same name. If there is none, `parts` declares a new one. */
export interface MysqlIndexOptions extends MysqlKeyOptions {
  name: string;
  unique?: boolean;
  kind?: 'fulltext' | 'spatial' | 'vector';
  parser?: string;
  /** Kept up to date, but used by no query. MariaDB calls it IGNORED. */
  invisible?: boolean;
}

/** Adds to the entity's check of the same name. If there is none, `expression` declares one. */
export interface MysqlCheckOptions {
  name: string;
  expression?: string;
  enforced?: boolean;
}

export type MysqlForeignKeyAction = 'NO ACTION' | 'RESTRICT' | 'CASCADE' | 'SET NULL';

/** A foreign key that no relation can declare. It replaces a relation's key of the same name. */
export interface MysqlForeignKeyOptions {
  name: string;
  columns: string[];
  referencedTable: string;
  referencedColumns: string[];
  onDelete?: MysqlForeignKeyAction;
  onUpdate?: MysqlForeignKeyAction;
}

/** What a MySQL or MariaDB table can have, and TypeORM cannot state. Names are the database's. */
export interface MysqlTableOptions {
  /** What new text columns get. Existing columns keep their own. */
  charset?: string;
  collation?: string;
  rowFormat?: 'DEFAULT' | 'DYNAMIC' | 'COMPACT' | 'REDUNDANT' | 'COMPRESSED' | 'FIXED' | 'PAGE';
  /** Other table options, such as `{ STATS_PERSISTENT: 1, COMPRESSION: 'zlib' }`. */
  options?: Record<string, string | number>;
  /** For a junction table or an `EntitySchema`. A class states these in `@Entity`. */
  engine?: string;
  comment?: string;
  /** What follows `PARTITION BY` when the table is created. A plan never changes partitions. */
  partitionBy?: string;
  /** MariaDB: creates the table `WITH SYSTEM VERSIONING`. A plan never changes this. */
  systemVersioning?: boolean;
  /** `false` for a table that has none, whose entity is identified by a unique index. */
  primaryKey?: MysqlKeyOptions | false;
  columns?: Record<string, MysqlColumnOptions>;
  indexes?: MysqlIndexOptions[];
  checks?: MysqlCheckOptions[];
  foreignKeys?: MysqlForeignKeyOptions[];
  /** `false` leaves out the indexes that TypeORM adds for a one-to-one or to a junction table. */
  automaticIndexes?: boolean;
  /** The order in a new table. What a list leaves out comes last. */
  columnOrder?: string[];
  indexOrder?: string[];
  checkOrder?: string[];
}

/** How a view runs. Its CHECK OPTION is part of its expression. */
export interface MysqlViewOptions {
  algorithm?: 'UNDEFINED' | 'MERGE' | 'TEMPTABLE';
  security?: 'DEFINER' | 'INVOKER';
}
