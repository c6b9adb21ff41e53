/**
 * A schema as the planner compares it, whether it was read from a database or derived from
 * entities.
 */
export interface Schema {
  tables: Map<string, Table>;
  views: Map<string, View>;
}

export interface Table {
  /** `schema.table` outside the connection's own schema or database. */
  name: string;
  columns: Column[];
  primaryKey: PrimaryKey;
  indexes: Index[];
  foreignKeys: ForeignKey[];
  checks: Check[];
  comment?: string;
  engine?: string;
  partitioned?: boolean;
  /** What a new text column gets. */
  collation?: string;
  /** SQLite: what follows the closing bracket, such as `WITHOUT ROWID`. */
  suffix?: string;
  /** SQLite: triggers, which a rebuild must put back. */
  triggers?: string[];
  /** SQLite: a feature that a rebuild would lose. */
  unrebuildable?: string;
}

export interface Column {
  name: string;
  /** In one spelling per type, so that equal types are equal strings. */
  type: string;
  /** The values of an enum or a set. */
  members?: string[];
  nullable: boolean;
  /** As SQL. */
  default?: string;
  onUpdate?: string;
  autoIncrement: boolean;
  /** PostgreSQL: `ALWAYS` or `BY DEFAULT`. */
  identity?: string;
  generated?: { expression: string; stored: boolean };
  charset?: string;
  collation?: string;
  comment?: string;
  /**
   * The database's own spelling of the type, with details that entities cannot state, such as
   * `tinyint(1)`.
   */
  spelling?: string;
  /** PostgreSQL: the sequence of a serial column, when it does not have the usual name. */
  sequence?: string;
  /** Attributes that entities cannot state and a change must keep, as SQL. */
  extras?: string;
}

export type ColumnWithDefault = Column & { default: string };

export function hasDefault(column: Column): column is ColumnWithDefault {
  return column.default !== undefined;
}

export interface PrimaryKey {
  columns: string[];
  name?: string;
}

export interface Index {
  name: string;
  columns: string[];
  unique: boolean;
  /** `fulltext`, `spatial`, `gin` and so on; absent for an ordinary index. */
  method?: string;
  parser?: string;
  where?: string;
  /** Declared as a UNIQUE constraint, which PostgreSQL and SQLite tell from a unique index. */
  constraint?: boolean;
  deferrable?: string;
  /** MySQL: the length indexed of each column, where that is not all of it. */
  prefixes?: (number | undefined)[];
  /** The key list as SQL, when it is more than column names. */
  parts?: string;
}

export interface ForeignKey {
  name: string;
  columns: string[];
  parent: string;
  parentColumns: string[];
  onDelete: string;
  onUpdate: string;
  deferrable?: string;
}

export interface Check {
  name: string;
  expression: string;
  /** PostgreSQL: an EXCLUDE constraint. */
  exclusion?: boolean;
  deferrable?: string;
  /** The name is a hash of the expression, so equal names mean equal expressions. */
  hashed?: boolean;
}

export interface View {
  name: string;
  expression: string;
  materialized: boolean;
  indexes: Index[];
}

export function emptySchema(): Schema {
  return { tables: new Map(), views: new Map() };
}

export function emptyTable(name: string): Table {
  return {
    name,
    columns: [],
    primaryKey: { columns: [] },
    indexes: [],
    foreignKeys: [],
    checks: [],
  };
}

export function columnOf(table: Table | undefined, name: string | undefined): Column | undefined {
  return table?.columns.find((column) => column.name === name);
}

/** For a name that the planner took from this very table, so that a miss is a bug in it. */
export function requireColumn(table: Table, name: string | undefined): Column {
  const column = columnOf(table, name);
  if (!column) throw new Error(`The planner lost track of the column ${table.name}.${name}.`);
  return column;
}

/** For a key that the planner put there itself, so that a miss is a bug in it. */
export function requireIn<Key, Value>(items: ReadonlyMap<Key, Value>, key: Key): Value {
  const item = items.get(key);
  if (item === undefined) throw new Error(`The planner lost track of ${String(key)}.`);
  return item;
}

export function sameList<T>(a: readonly T[] = [], b: readonly T[] = []): boolean {
  return a.length === b.length && a.every((item, position) => item === b[position]);
}

/** Whether two columns store and compare their values in the same way. */
export function sameStorage(a: Column, b: Column): boolean {
  return (
    a.type === b.type &&
    sameList(a.members, b.members) &&
    a.charset === b.charset &&
    a.collation === b.collation
  );
}

/** Whether an index with these columns can find the rows of a foreign key. */
export function leadsWith(indexed: readonly string[], key: readonly string[]): boolean {
  return key.every((name, position) => indexed[position] === name);
}

/** Whether InnoDB can use an index for a foreign key on these columns. */
export function canBackKey(index: Index, columns: string[]): boolean {
  const isCutShort = index.prefixes?.slice(0, columns.length).some(Boolean);
  return !index.method && leadsWith(index.columns, columns) && !isCutShort;
}

/** MySQL keeps comments in a character set without emoji, and stores a question mark for each. */
export function sameText(stored = '', wanted = ''): boolean {
  return stored === wanted || stored === wanted.replace(/[\u{10000}-\u{10FFFF}]/gu, '?');
}

/** The name of a table or view without its schema or database. */
export function bareName(path: string): string {
  return path.slice(path.indexOf('.') + 1);
}
