import type { QueryRunner } from 'typeorm';
import { queryText } from '../dialects/mysql/server.js';
import { literal } from '../dialects/mysql/sql.js';

/** A table whose database is known. */
export interface Located {
  database: string;
  name: string;
}

/** One column of a foreign key. */
export interface Link {
  child: Located;
  parent: Located;
  parentColumn: string;
}

interface Contents {
  exists: boolean;
  types: Map<string, string>;
  links: Link[];
  /** The tables of foreign keys and checks, by the constraint's name in lower case. */
  owners: Map<string, string>;
  functions: Set<string>;
}

/** What the real databases hold, by name only. Each is read once, when it is first asked about. */
export class Catalog {
  readonly #runner: QueryRunner;
  readonly #isCaseless: boolean;
  readonly #databases = new Map<string, Contents>();

  constructor(runner: QueryRunner, isCaseless: boolean) {
    this.#runner = runner;
    this.#isCaseless = isCaseless;
  }

  /** Equal for the names that the server takes as one. */
  fold(name: string): string {
    return this.#isCaseless ? name.toLowerCase() : name;
  }

  idOf({ database, name }: Located): string {
    return this.fold(`${database}\0${name}`);
  }

  async hasDatabase(database: string): Promise<boolean> {
    return (await this.#contentsOf(database)).exists;
  }

  /** `BASE TABLE`, `VIEW` and so on; nothing if there is no such table. */
  async typeOf({ database, name }: Located): Promise<string | undefined> {
    return (await this.#contentsOf(database)).types.get(this.fold(name));
  }

  /** The foreign keys from and to a table, of those that its database holds. */
  async linksOf(table: Located): Promise<{ outgoing: Link[]; incoming: Link[] }> {
    const { links } = await this.#contentsOf(table.database);
    const id = this.idOf(table);
    return {
      outgoing: links.filter(({ child }) => this.idOf(child) === id),
      incoming: links.filter(({ parent }) => this.idOf(parent) === id),
    };
  }

  async ownerOf(database: string, constraint: string): Promise<Located | undefined> {
    const name = (await this.#contentsOf(database)).owners.get(constraint.toLowerCase());
    return name === undefined ? undefined : { database, name };
  }

  async functionsOf(database: string): Promise<Set<string>> {
    return (await this.#contentsOf(database)).functions;
  }

  async #contentsOf(database: string): Promise<Contents> {
    const contents = this.#databases.get(database) ?? (await this.#read(database));
    this.#databases.set(database, contents);
    return contents;
  }

  async #read(database: string): Promise<Contents> {
    const select = <Column extends string>(columns: Column[], view: string, where: string) =>
      queryText<Record<Column, string>>(
        this.#runner,
        `SELECT ${columns.join(', ')} FROM information_schema.${view}
         WHERE ${where} = ${literal(this.fold(database))}`,
      );
    const found = await select(['SCHEMA_NAME'], 'SCHEMATA', 'SCHEMA_NAME');
    const tables = await select(['TABLE_NAME', 'TABLE_TYPE'], 'TABLES', 'TABLE_SCHEMA');
    const keys = await select(
      ['TABLE_NAME', 'REFERENCED_TABLE_SCHEMA', 'REFERENCED_TABLE_NAME', 'REFERENCED_COLUMN_NAME'],
      'KEY_COLUMN_USAGE',
      'REFERENCED_TABLE_NAME IS NOT NULL AND TABLE_SCHEMA',
    );
    const constraints = await select(
      ['TABLE_NAME', 'CONSTRAINT_NAME'],
      'TABLE_CONSTRAINTS',
      "CONSTRAINT_TYPE IN ('FOREIGN KEY', 'CHECK') AND TABLE_SCHEMA",
    );
    const routines = await select(
      ['ROUTINE_NAME'],
      'ROUTINES',
      "ROUTINE_TYPE = 'FUNCTION' AND ROUTINE_SCHEMA",
    );
    return {
      exists: found.length > 0,
      types: new Map(tables.map((row) => [this.fold(row.TABLE_NAME), row.TABLE_TYPE])),
      links: keys.map((row) => ({
        child: { database, name: row.TABLE_NAME },
        parent: { database: row.REFERENCED_TABLE_SCHEMA, name: row.REFERENCED_TABLE_NAME },
        parentColumn: row.REFERENCED_COLUMN_NAME,
      })),
      owners: new Map(
        constraints.map((row) => [row.CONSTRAINT_NAME.toLowerCase(), row.TABLE_NAME]),
      ),
      functions: new Set(routines.map((row) => row.ROUTINE_NAME.toLowerCase())),
    };
  }
}
