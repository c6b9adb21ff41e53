import type { EntityManager } from 'typeorm';
import { platformOf, type Platform } from '../../orm/sql/platform.js';
import type { Column } from '../mapping/column.js';
import type { RowKey } from '../mapping/key.js';
import type { Table } from '../mapping/table.js';
import { pastSnapshot } from './snapshot-isolation.js';

export type Row = Record<string, unknown>;
export type Query = readonly [sql: string, parameters: readonly unknown[]];

const DIGITS = /^-?\d+$/;

/**
 * Well under what SQLite and PostgreSQL allow in a statement, also where each key has several
 * parts.
 */
export const KEYS_PER_STATEMENT = 5000;

/** A table called `turn`, whose column `n` counts from zero. */
export function turns(count: number): string {
  let rows = 'SELECT 0 AS n';
  for (let turn = 1; turn < count; turn++) rows += ` UNION ALL SELECT ${turn}`;
  return `(${rows}) turn`;
}

export function chunks<T>(items: readonly T[], size = KEYS_PER_STATEMENT): T[][] {
  const parts: T[][] = [];
  for (let start = 0; start < items.length; start += size)
    parts.push(items.slice(start, start + size));
  return parts;
}

/**
 * The parameters of one statement. Call its methods in the order in which their results appear in
 * the text.
 */
export class Statement {
  readonly #parameters: unknown[] = [];
  readonly #platform: Platform;

  constructor(private readonly em: EntityManager) {
    this.#platform = platformOf(em);
  }

  run<Result = Row[]>(sql: string): Promise<Result> {
    const { dataSource, queryRunner } = this.em;
    // What `em.query` does, without its promises.
    return dataSource.query(pastSnapshot(this.em, sql), this.#parameters, queryRunner);
  }

  /**
   * Whole numbers are spelt out: MySQL compares a quoted bigint as a double, and finds its
   * neighbours.
   */
  value(column: Column, stored: unknown): string {
    if (stored === null) return 'NULL';
    if (column.isInteger && Number.isSafeInteger(stored)) return String(stored);
    if (column.isInteger && typeof stored !== 'object' && DIGITS.test(String(stored)))
      return String(stored);
    return column.write(this.bind(stored));
  }

  bind(value: unknown): string {
    const position = this.#parameters.push(value);
    return this.#platform === 'postgres' ? `$${position}` : '?';
  }

  /** Takes in a query that TypeORM has built. */
  embed([sql, parameters]: Query): string {
    const offset = this.#parameters.length;
    for (const parameter of parameters) this.#parameters.push(parameter);
    if (this.#platform !== 'postgres') return sql;
    return sql.replace(/'[^']*'|"[^"]*"|\$(\d+)/g, (whole, position?: string) =>
      position ? `$${Number(position) + offset}` : whole,
    );
  }

  tuple(columns: readonly Column[], stored: readonly unknown[]): string {
    return columns.map((column, index) => this.value(column, stored[index])).join(', ');
  }

  /**
   * The condition that the columns hold one of the tuples. `alias` is empty where a statement has
   * only one table.
   */
  oneOf(
    alias: string,
    columns: readonly Column[],
    tuples: readonly (readonly unknown[])[],
  ): string {
    const prefix = alias && `${alias}.`;
    const onlyColumn = columns.length === 1 ? columns[0] : undefined;
    const onlyTuple = tuples.length === 1 ? tuples[0] : undefined;
    if (onlyTuple) {
      const isEqual = (column: Column, index: number) =>
        `${prefix}${column.name} = ${this.value(column, onlyTuple[index])}`;
      return columns.map(isEqual).join(' AND ');
    }
    if (onlyColumn) {
      const values = tuples.map((tuple) => this.value(onlyColumn, tuple[0]));
      return `${prefix}${onlyColumn.name} IN (${values.join(', ')})`;
    }
    const paths = columns.map((column) => prefix + column.name);
    const list = tuples.map((tuple) => `(${this.tuple(columns, tuple)})`).join(', ');
    return `(${paths.join(', ')}) IN (${this.#platform === 'sqlite' ? 'VALUES ' : ''}${list})`;
  }

  /** The condition that a row of the table has one of the keys. */
  hasKey(alias: string, table: Table, keys: readonly RowKey[]): string {
    const tuples = keys.map((key) => key.stored);
    return this.oneOf(alias, table.key.columns, tuples);
  }

  /** Conditions, each after AND, that leave out soft-deleted rows and those of other subclasses. */
  visible(table: Table, alias: string, { withDeleted = false } = {}): string {
    const { deleteDateColumn, discriminatorColumn, parentEntityMetadata, childEntityMetadatas } =
      table.metadata;
    let conditions =
      deleteDateColumn && !withDeleted
        ? ` AND ${alias}.${table.column(deleteDateColumn).name} IS NULL`
        : '';
    if (discriminatorColumn && parentEntityMetadata) {
      const kinds = [table.metadata, ...childEntityMetadatas].map((metadata) => [
        metadata.discriminatorValue,
      ]);
      conditions += ` AND ${this.oneOf(alias, [table.column(discriminatorColumn)], kinds)}`;
    }
    return conditions;
  }

  /** SQLite has one writer at a time, and no such clause. */
  get forUpdate(): string {
    return this.#platform === 'sqlite' ? '' : ' FOR UPDATE';
  }
}
