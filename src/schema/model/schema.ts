/**
 * A schema as the planner compares it, whether it was read from a database or derived from
 * entities. In the latter, `undefined` is what an entity leaves open. What is marked as a detail is
 * absent from the former until `Dialect.readDetails` has been called.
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
  /** MySQL, a detail: what follows PARTITION BY. */
  partitionBy?: string;
  /** MariaDB: it keeps the history of its rows. */
  systemVersioned?: boolean;
  /** MySQL, a detail: ROW_FORMAT and the other options that are set, without their quotes. */
  options?: Record<string, string>;
  /** MySQL, a detail: the parts of its definition that the model has no place for, as SQL. */
  unmodelled?: string[];
  /** What a new text column gets. */
  collation?: string;
  /** Only while an entity names a character set and leaves the collation open. */
  charset?: string;
  /** The entity names the collation, which must then be said whatever the database's is. */
  statesCollation?: boolean;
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
  /** MySQL 8 remembers that a collation was named, even if it is the table's. A detail. */
  statesCollation?: boolean;
  /** MySQL: absent where it is the usual one for the type. */
  displayWidth?: number;
  zerofill?: boolean;
  compressed?: boolean;
  invisible?: boolean;
  srid?: number;
  /** MariaDB: the expression of a check that belongs to the column. */
  check?: string;
  /** MySQL: the account could not find out what a `?` in the members or default stands for. */
  mayBeGarbled?: boolean;
  /** Another type that an existing column may keep. */
  toleratedType?: string;
  /** PostgreSQL: the sequence of a serial column, when it does not have the usual name. */
  sequence?: string;
  /** Further attributes, as SQL. They are kept, and never compared. On MySQL, a detail. */
  extras?: string;
}

export type ColumnWithDefault = Column & { default: string };

export function hasDefault(column: Column): column is ColumnWithDefault {
  return column.default !== undefined;
}

/** A column, the first `length` characters of one, or an expression. */
export type KeyPart = (
  | { column: string; length?: number; expression?: undefined }
  | { column?: undefined; length?: undefined; expression: string }
) & { descending?: boolean };

/** What primary keys and indexes have in common. */
export interface Key {
  /** None if a part of the key is an expression. */
  columns: string[];
  /** MySQL: present when the key is more than whole columns in ascending order. */
  keyParts?: KeyPart[];
  comment?: string;
  /** MySQL, a detail: BTREE or HASH, if it was said. Never compared. */
  using?: string;
  /** MySQL, a detail: further options, as SQL. Never compared. */
  extras?: string;
}

export interface PrimaryKey extends Key {
  name?: string;
}

export interface Index extends Key {
  name: string;
  unique: boolean;
  /** `fulltext`, `spatial`, `gin` and so on; absent for an ordinary index. */
  method?: string;
  /** MySQL, a detail. */
  parser?: string;
  invisible?: boolean;
  where?: string;
  /** Declared as a UNIQUE constraint, which PostgreSQL and SQLite tell from a unique index. */
  constraint?: boolean;
  deferrable?: string;
  /** PostgreSQL and SQLite: the key list as SQL, when it is more than column names. */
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
  /** MySQL: `false` for NOT ENFORCED. */
  enforced?: boolean;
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
  /** MySQL: INVOKER or DEFINER. */
  security?: string;
  /** MySQL, a detail: MERGE, TEMPTABLE or UNDEFINED. */
  algorithm?: string;
  /** MySQL, a detail: the query with the emoji and character sets that `expression` lacks. */
  exactExpression?: string;
  /** MySQL: the account may not see its details. */
  isHidden?: boolean;
  /** `expression` is the wording of an entity, from TypeORM's metadata table. */
  isRecorded?: boolean;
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

export function keyPartsOf({ columns, keyParts }: Key): KeyPart[] {
  return keyParts ?? columns.map((column) => ({ column }));
}

/** The columns of a key with these parts. */
export function columnsOfParts(parts: KeyPart[]): string[] {
  const names = parts.flatMap(({ column }) => column ?? []);
  return names.length === parts.length ? names : [];
}

/** Whether an index with these columns can find the rows of a foreign key. */
export function leadsWith(indexed: readonly string[], key: readonly string[]): boolean {
  return key.every((name, position) => indexed[position] === name);
}

/** Whether InnoDB can use an index for a foreign key on these columns. */
export function canBackKey(index: Key & Pick<Index, 'method'>, columns: string[]): boolean {
  const isCutShort = index.keyParts?.slice(0, columns.length).some(({ length }) => length);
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
