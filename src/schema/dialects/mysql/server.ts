import type { QueryRunner } from 'typeorm';
import { modernCharset } from './column-type.js';

export interface Charset {
  collation: string;
  /** The most bytes that one character takes. */
  width: number;
}

/** What a plan needs to know about the server and the database. */
export interface Server {
  isMariaDb: boolean;
  database: string;
  /** The database's default. */
  collation: string;
  charsets: Map<string, Charset>;
  caselessTables: boolean;
  checkConstraints: boolean;
  expressionDefaults: boolean;
  renamesColumns: boolean;
  renamesIndexes: boolean;
  /** It can rename tables that the session has locked. */
  renamesLockedTables: boolean;
  needsUniqueParent: boolean;
  /** It keeps the 5 of `int(5)`. */
  displayWidths: boolean;
  descendingKeys: boolean;
  functionalKeys: boolean;
  invisibleIndexes: boolean;
  invisibleColumns: boolean;
  srids: boolean;
  /** In this session, a TIMESTAMP column gets no default that it does not state. */
  plainTimestamps: boolean;
}

export type Row = Record<string, string | null>;

interface Facts {
  version: string;
  db: string | null;
  collation: string;
  caseless: string;
  timestamps: string;
}

const FACTS = `SELECT VERSION() AS version, DATABASE() AS db, @@collation_database AS collation,
  @@lower_case_table_names AS caseless, @@explicit_defaults_for_timestamp AS timestamps`;
const CHARSETS = `SELECT CHARACTER_SET_NAME AS name, DEFAULT_COLLATE_NAME AS collation,
  MAXLEN AS width FROM information_schema.CHARACTER_SETS`;

/** MySQL 8 hands some information_schema columns over as bytes, and drivers differ on numbers. */
export async function queryText<Shape = Row>(runner: QueryRunner, sql: string): Promise<Shape[]> {
  const rows: Record<string, unknown>[] = await runner.query(sql);
  for (const row of rows) {
    for (const key in row)
      if (row[key] !== null && typeof row[key] !== 'string') row[key] = String(row[key]);
  }
  return rows as Shape[];
}

/** For a query that always has one row. */
export async function queryRow<Shape = Row>(runner: QueryRunner, sql: string): Promise<Shape> {
  const [row] = await queryText<Shape>(runner, sql);
  if (!row) throw new Error(`The server gave no row for ${sql}`);
  return row;
}

export async function describeServer(runner: QueryRunner): Promise<Server> {
  const facts = await queryRow<Facts>(runner, FACTS);
  const charsets = await queryText<Record<'name' | 'collation' | 'width', string>>(
    runner,
    CHARSETS,
  );
  const { version } = facts;
  const isMariaDb = /mariadb/i.test(version);
  const since = (mysql: string, mariadb: string): boolean =>
    version.localeCompare(isMariaDb ? mariadb : mysql, 'en', { numeric: true }) >= 0;
  return {
    isMariaDb,
    database: facts.db ?? '',
    collation: modernCharset(facts.collation),
    charsets: new Map(
      charsets.map((row) => [
        modernCharset(row.name),
        { collation: modernCharset(row.collation), width: Number(row.width) },
      ]),
    ),
    caselessTables: facts.caseless !== '0',
    checkConstraints: since('8.0.16', '10.2.22'),
    expressionDefaults: since('8.0.13', '10.2.1'),
    renamesColumns: since('8.0.3', '10.5.2'),
    renamesIndexes: since('5.7.0', '10.5.2'),
    renamesLockedTables: !isMariaDb && since('8.0.13', ''),
    needsUniqueParent: !isMariaDb && since('8.4.0', ''),
    displayWidths: isMariaDb || !since('8.0.19', ''),
    descendingKeys: since('8.0.1', '10.8.1'),
    functionalKeys: !isMariaDb && since('8.0.13', ''),
    invisibleIndexes: since('8.0.0', '10.6.0'),
    invisibleColumns: since('8.0.23', '10.3.3'),
    srids: since('8.0.3', '10.1.2'),
    plainTimestamps: facts.timestamps !== '0',
  };
}

/**
 * The name of a table or database in a form that is equal for names that the server takes as one.
 */
export function storedName(name: string, { caselessTables }: Server): string {
  return caselessTables ? name.toLowerCase() : name;
}
