import type { QueryRunner } from 'typeorm';
import { queryText, type Server } from './server.js';
import { literal } from './sql.js';

type Fields<Name extends string> = Record<Name, string>;
type Nullable<Name extends string> = Record<Name, string | null>;
/** What only some servers have. */
type Optional<Name extends string> = Partial<Nullable<Name>>;

export type TableRow = Fields<'TABLE_NAME' | 'TABLE_TYPE'> &
  Nullable<'ENGINE' | 'TABLE_COLLATION' | 'TABLE_COMMENT' | 'CREATE_OPTIONS'>;
export type ViewRow = Fields<'TABLE_NAME' | 'CHECK_OPTION' | 'SECURITY_TYPE'> &
  Nullable<'VIEW_DEFINITION'>;
export type ColumnRow = Fields<'TABLE_NAME' | 'COLUMN_NAME' | 'COLUMN_TYPE' | 'IS_NULLABLE'> &
  Fields<'ORDINAL_POSITION' | 'COLUMN_COMMENT'> &
  Nullable<'COLUMN_DEFAULT' | 'EXTRA' | 'GENERATION_EXPRESSION'> &
  Nullable<'CHARACTER_SET_NAME' | 'COLLATION_NAME'> &
  Optional<'SRS_ID'>;
export type IndexRow = Fields<'TABLE_NAME' | 'INDEX_NAME' | 'SEQ_IN_INDEX' | 'NON_UNIQUE'> &
  Fields<'INDEX_TYPE' | 'INDEX_COMMENT'> &
  Nullable<'COLUMN_NAME' | 'SUB_PART' | 'COLLATION'> &
  Optional<'EXPRESSION' | 'IS_VISIBLE' | 'IGNORED'>;
export type KeyRow = Fields<'TABLE_NAME' | 'CONSTRAINT_NAME' | 'ORDINAL_POSITION' | 'COLUMN_NAME'> &
  Fields<'REFERENCED_TABLE_SCHEMA' | 'REFERENCED_TABLE_NAME' | 'REFERENCED_COLUMN_NAME'>;
export type RuleRow = Fields<'TABLE_NAME' | 'CONSTRAINT_NAME' | 'DELETE_RULE' | 'UPDATE_RULE'>;
export type CheckRow = Fields<'TABLE_NAME' | 'CONSTRAINT_NAME' | 'CHECK_CLAUSE'> &
  Optional<'LEVEL' | 'ENFORCED'>;
export type SridRow = Fields<'G_TABLE_NAME' | 'G_GEOMETRY_COLUMN' | 'SRID'>;

/** What information_schema says of one database. There are no joins, which it is slow at. */
export class Catalog {
  readonly #runner: QueryRunner;
  readonly #database: string;
  readonly #server: Server;

  constructor(runner: QueryRunner, database: string, server: Server) {
    this.#runner = runner;
    this.#database = database;
    this.#server = server;
  }

  tables(): Promise<TableRow[]> {
    const fields = 'TABLE_NAME, TABLE_TYPE, ENGINE, TABLE_COLLATION, TABLE_COMMENT, CREATE_OPTIONS';
    return this.#select(fields, 'TABLES');
  }

  views(): Promise<ViewRow[]> {
    return this.#select('TABLE_NAME, VIEW_DEFINITION, CHECK_OPTION, SECURITY_TYPE', 'VIEWS');
  }

  async columns(): Promise<ColumnRow[]> {
    const { isMariaDb, srids } = this.#server;
    const fields = [
      'TABLE_NAME, COLUMN_NAME, ORDINAL_POSITION, COLUMN_TYPE, COLUMN_DEFAULT, IS_NULLABLE, EXTRA',
      'CHARACTER_SET_NAME, COLLATION_NAME, COLUMN_COMMENT, GENERATION_EXPRESSION',
      ...(srids && !isMariaDb ? ['SRS_ID'] : []),
    ];
    return inOrder(await this.#select<ColumnRow>(fields.join(), 'COLUMNS'), 'ORDINAL_POSITION');
  }

  /** MariaDB lists these apart from the columns. */
  srids(): Promise<SridRow[]> {
    const fields = 'G_TABLE_NAME, G_GEOMETRY_COLUMN, SRID';
    return this.#select(fields, 'GEOMETRY_COLUMNS', 'SRID <> 0 AND G_TABLE_SCHEMA');
  }

  async keyParts(): Promise<IndexRow[]> {
    const { isMariaDb, functionalKeys, invisibleIndexes } = this.#server;
    const visibility = isMariaDb ? 'IGNORED' : 'IS_VISIBLE';
    const fields = [
      'TABLE_NAME, INDEX_NAME, SEQ_IN_INDEX, COLUMN_NAME, NON_UNIQUE, INDEX_TYPE, SUB_PART',
      'COLLATION, INDEX_COMMENT',
      ...(functionalKeys ? ['EXPRESSION'] : []),
      ...(invisibleIndexes ? [visibility] : []),
    ];
    return inOrder(await this.#select<IndexRow>(fields.join(), 'STATISTICS'), 'SEQ_IN_INDEX');
  }

  async foreignKeyColumns(): Promise<KeyRow[]> {
    const fields = `TABLE_NAME, CONSTRAINT_NAME, ORDINAL_POSITION, COLUMN_NAME,
      REFERENCED_TABLE_SCHEMA, REFERENCED_TABLE_NAME, REFERENCED_COLUMN_NAME`;
    const where = 'REFERENCED_TABLE_NAME IS NOT NULL AND TABLE_SCHEMA';
    const rows = await this.#select<KeyRow>(fields, 'KEY_COLUMN_USAGE', where);
    return inOrder(rows, 'ORDINAL_POSITION');
  }

  foreignKeyRules(): Promise<RuleRow[]> {
    const fields = 'TABLE_NAME, CONSTRAINT_NAME, DELETE_RULE, UPDATE_RULE';
    return this.#select(fields, 'REFERENTIAL_CONSTRAINTS', 'CONSTRAINT_SCHEMA');
  }

  async checks(): Promise<CheckRow[]> {
    if (!this.#server.checkConstraints) return [];
    const checks = await this.#select<CheckRow>('*', 'CHECK_CONSTRAINTS', 'CONSTRAINT_SCHEMA');
    if (checks.length === 0 || this.#server.isMariaDb) return checks;

    // MySQL lists checks without their tables; their names are unique in a database.
    const owners = await this.#select<Fields<'TABLE_NAME' | 'CONSTRAINT_NAME' | 'ENFORCED'>>(
      'TABLE_NAME, CONSTRAINT_NAME, ENFORCED',
      'TABLE_CONSTRAINTS',
      "CONSTRAINT_TYPE = 'CHECK' AND TABLE_SCHEMA",
    );
    const ownerOf = new Map(owners.map((row) => [row.CONSTRAINT_NAME, row]));
    return checks.flatMap((check) => {
      const owner = ownerOf.get(check.CONSTRAINT_NAME);
      return owner ? { ...check, ...owner } : [];
    });
  }

  /** `where` ends with the column that names the database. */
  #select<Shape>(fields: string, view: string, where = 'TABLE_SCHEMA'): Promise<Shape[]> {
    const condition = `${where} = ${literal(this.#database)}`;
    const sql = `SELECT ${fields} FROM information_schema.${view} WHERE ${condition}`;
    return queryText<Shape>(this.#runner, sql);
  }
}

function inOrder<Shape>(rows: Shape[], position: keyof Shape): Shape[] {
  return rows.sort((a, b) => Number(a[position]) - Number(b[position]));
}
