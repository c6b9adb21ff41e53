import type { QueryRunner } from 'typeorm';
import { isMysqlFamily, platformOf } from '../../orm/sql/platform.js';

export type Row = Record<string, string | number | null>;

const ROWS_PER_INSERT = 100;

/**
 * Plain SQL on the migrator's own tables.
 * Their names are qualified, since a migration may switch database or schema.
 */
export class Store {
  readonly runner: QueryRunner;
  readonly historyName: string;
  readonly #qualifier: string | undefined;

  constructor(runner: QueryRunner, historyName: string, qualifier: string | undefined) {
    this.runner = runner;
    this.historyName = historyName;
    this.#qualifier = qualifier;
  }

  static open(runner: QueryRunner, historyName: string): Store {
    const { driver } = runner.dataSource;
    const qualifier = {
      sqlite: undefined,
      postgres: driver.schema,
      mysql: driver.database,
      mariadb: driver.database,
    };
    return new Store(runner, historyName, qualifier[platformOf(runner.dataSource)]);
  }

  /** The same tables through another connection. */
  on(runner: QueryRunner): Store {
    return new Store(runner, this.historyName, this.#qualifier);
  }

  quote(name: string): string {
    return this.runner.dataSource.driver.escape(name);
  }

  /** The history table, or with `part` one of the bookkeeping tables beside it. */
  table(part?: string): string {
    const name = this.quote(this.#name(part));
    return this.#qualifier ? `${this.quote(this.#qualifier)}.${name}` : name;
  }

  has(part?: string): Promise<boolean> {
    return this.runner.hasTable(this.#name(part));
  }

  async create(part: string, columns: string): Promise<void> {
    const options = isMysqlFamily(platformOf(this.runner.dataSource))
      ? ' ENGINE=InnoDB DEFAULT CHARSET=utf8mb4'
      : '';
    await this.runner.query(
      `CREATE TABLE IF NOT EXISTS ${this.table(part)} (${columns})${options}`,
    );
  }

  /** `sql` marks its parameters with `?` on every platform. */
  query<Result = Row[]>(sql: string, parameters: unknown[] = []): Promise<Result> {
    let index = 0;
    return this.runner.query(
      sql.replaceAll('?', () => this.runner.dataSource.driver.createParameter('', index++)),
      parameters,
    );
  }

  async insert(part: string | undefined, rows: Row[]): Promise<void> {
    for (let start = 0; start < rows.length; start += ROWS_PER_INSERT) {
      const batch = rows.slice(start, start + ROWS_PER_INSERT);
      const columns = Object.keys(batch[0] ?? {});
      const values = batch.map(() => `(${columns.map(() => '?').join(', ')})`).join(', ');
      const names = columns.map((column) => this.quote(column)).join(', ');
      await this.query(
        `INSERT INTO ${this.table(part)} (${names}) VALUES ${values}`,
        batch.flatMap(Object.values),
      );
    }
  }

  #name(part: string | undefined): string {
    return part ? `${this.historyName}_bundle_${part}` : this.historyName;
  }
}
