import { invert, type Change, type ScriptedChange } from '../../model/changes.js';
import type { Comparison } from '../../model/comparison.js';
import type { Check, Column, Index, PrimaryKey, Table } from '../../model/schema.js';
import { doubleQuote, doubleQuoteAll, foreignKeySql, words } from '../../model/sql-text.js';
import { alterColumn, columnSql, commentOn, isSerial } from './column-statements.js';
import { EnumTypes } from './enum-types.js';
import type { Names } from './names.js';

export class Statements {
  readonly #names: Names;
  readonly #comparison: Comparison;
  readonly #enums: EnumTypes;

  constructor(names: Names, comparison: Comparison, enums: Map<string, string[]>) {
    const existing = [
      ...[...comparison.pairs.values()].map(({ from }) => from),
      ...comparison.dropped,
    ];
    this.#names = names;
    this.#comparison = comparison;
    this.#enums = new EnumTypes(
      enums,
      existing.flatMap(({ columns }) => columns),
    );
  }

  /**
   * Statements are written in the order in which they run, there and back, because enum types
   * depend on what came before.
   */
  script(changes: Change[]): ScriptedChange[] {
    const columnsOf = ({ table }: Change): Column[] =>
      this.#comparison.pairs.get(table)?.from.columns ?? [];
    const scripted = changes.map((change) => ({
      change,
      up: this.#statements(change, columnsOf(change)),
      down: [] as string[],
    }));
    for (const item of scripted.toReversed())
      item.down = this.#statements(invert(item.change), columnsOf(item.change));

    // The old primary key must go before its columns are dropped or made nullable, and the new one
    // comes after.
    for (const last of scripted) {
      const { change } = last;
      if (change.kind !== 'change-primary-key') continue;
      const first =
        scripted.find(
          (item) => item.change.table === change.table && item.change.kind.endsWith('-column'),
        ) ?? last;
      const [old, key] = [
        this.#primaryKey(change.table, change.from),
        this.#primaryKey(change.table, change.to),
      ];
      Object.assign(last, { up: key.add, down: key.drop });
      Object.assign(first, { up: [...old.drop, ...first.up], down: [...first.down, ...old.add] });
    }
    return scripted;
  }

  #primaryKey(path: string, key: PrimaryKey): { add: string[]; drop: string[] } {
    if (key.columns.length === 0) return { add: [], drop: [] };
    return {
      add: [this.#alter(path, `ADD ${primaryKeySql(key)}`)],
      drop: [this.#dropConstraint(path, nameOf(key))],
    };
  }

  #statements(change: Change, presentColumns: Column[]): string[] {
    const names = this.#names;
    const path = change.table;
    const table = names.quote(path);
    switch (change.kind) {
      case 'create-table':
        return this.#withColumns(
          path,
          change.definition.columns,
          this.#createTable(change.definition),
        );
      case 'drop-table':
        return [`DROP TABLE ${table}`, ...this.#enums.release(change.definition.columns)];
      case 'rename-table':
        return [
          this.#alter(change.from, `RENAME TO ${doubleQuote(names.split(path).name)}`),
          ...presentColumns.flatMap((column) =>
            this.#renameSequence(column, change.from, path, column.name),
          ),
        ];
      case 'change-table':
        return commentOn(`TABLE ${table}`, change.from.comment, change.to.comment);
      case 'add-column':
        return this.#withColumns(
          path,
          [change.column],
          [this.#alter(path, `ADD ${columnSql(change.column)}`)],
        );
      case 'drop-column':
        return [
          this.#alter(path, `DROP COLUMN ${doubleQuote(change.column.name)}`),
          ...this.#enums.release([change.column]),
        ];
      case 'rename-column':
        return [
          this.#alter(
            path,
            `RENAME COLUMN ${doubleQuote(change.from.name)} TO ${doubleQuote(change.to.name)}`,
          ),
          ...this.#renameSequence(change.from, path, path, change.to.name),
        ];
      case 'change-column': {
        const { from, to } = change;
        return [
          ...extensionsFor([to]),
          ...this.#enums.acquire([to]),
          ...alterColumn(path, from, to, names),
          ...this.#enums.release([from]),
        ];
      }
      case 'add-index':
        return [this.#addIndex(path, change.index)];
      case 'drop-index':
        return [
          change.index.constraint
            ? this.#dropConstraint(path, change.index.name)
            : `DROP INDEX ${names.beside(path, change.index.name)}`,
        ];
      case 'rename-index': {
        const index = names.beside(path, change.from.name);
        return [`ALTER INDEX ${index} RENAME TO ${doubleQuote(change.to.name)}`];
      }
      case 'add-foreign-key':
        return [this.#alter(path, `ADD ${foreignKeySql(change.key, doubleQuote, names.quote)}`)];
      case 'drop-foreign-key':
        return [this.#dropConstraint(path, change.key.name)];
      case 'add-check':
        return [this.#alter(path, `ADD ${checkSql(change.check)}`)];
      case 'drop-check':
        return [this.#dropConstraint(path, change.check.name)];
      case 'create-view': {
        const { materialized, expression, indexes } = change.view;
        return [
          words('CREATE', materialized && 'MATERIALIZED', `VIEW ${table} AS ${expression}`),
          ...indexes.map((index) => this.#addIndex(path, index)),
        ];
      }
      case 'drop-view':
        return [words('DROP', change.view.materialized && 'MATERIALIZED', `VIEW ${table}`)];
      default:
        return [];
    }
  }

  #createTable({ name, columns, primaryKey, checks, indexes, comment }: Table): string[] {
    const table = this.#names.quote(name);
    const parts = [
      ...columns.map(columnSql),
      ...(primaryKey.columns.length > 0 ? [primaryKeySql(primaryKey)] : []),
      ...checks.map(checkSql),
    ];
    return [
      `CREATE TABLE ${table} (\n  ${parts.join(',\n  ')}\n)`,
      ...indexes.map((index) => this.#addIndex(name, index)),
      ...commentOn(`TABLE ${table}`, undefined, comment),
    ];
  }

  /** Surrounds the statements that make new columns with what those columns need. */
  #withColumns(path: string, columns: Column[], statements: string[]): string[] {
    const comments = columns.flatMap(({ name, comment }) =>
      commentOn(`COLUMN ${this.#names.quote(path)}.${doubleQuote(name)}`, undefined, comment),
    );
    return [...extensionsFor(columns), ...this.#enums.acquire(columns), ...statements, ...comments];
  }

  #renameSequence(column: Column, oldTable: string, table: string, name: string): string[] {
    if (!isSerial(column) || column.sequence) return [];
    const names = this.#names;
    const sequence = names.beside(table, names.usualSequence(oldTable, column.name));
    const renamed = doubleQuote(names.usualSequence(table, name));
    return [`ALTER SEQUENCE ${sequence} RENAME TO ${renamed}`];
  }

  #addIndex(
    path: string,
    { name, columns, parts, unique, constraint, deferrable, method, where }: Index,
  ): string {
    const key = `(${parts ?? doubleQuoteAll(columns)})`;
    if (constraint)
      return this.#alter(
        path,
        words(
          `ADD CONSTRAINT ${doubleQuote(name)} UNIQUE ${key}`,
          deferrable && `DEFERRABLE ${deferrable}`,
        ),
      );
    return words(
      'CREATE',
      unique && 'UNIQUE',
      `INDEX ${doubleQuote(name)} ON ${this.#names.quote(path)}`,
      method && `USING ${method}`,
      key,
      where && `WHERE ${where}`,
    );
  }

  #dropConstraint(path: string, name: string): string {
    return this.#alter(path, `DROP CONSTRAINT ${doubleQuote(name)}`);
  }

  #alter(path: string, clause: string): string {
    return `ALTER TABLE ${this.#names.quote(path)} ${clause}`;
  }
}

function primaryKeySql(key: PrimaryKey): string {
  return `CONSTRAINT ${doubleQuote(nameOf(key))} PRIMARY KEY (${doubleQuoteAll(key.columns)})`;
}

/** Both the catalogue and TypeORM's naming strategy name every key that has columns. */
function nameOf({ name, columns }: PrimaryKey): string {
  if (name === undefined) throw new Error(`The primary key (${columns.join(', ')}) has no name.`);
  return name;
}

function checkSql({ name, expression, exclusion, deferrable }: Check): string {
  return words(
    `CONSTRAINT ${doubleQuote(name)}`,
    exclusion ? `EXCLUDE ${expression}` : `CHECK (${expression})`,
    deferrable && `DEFERRABLE ${deferrable}`,
  );
}

/** TypeORM installs this when it connects with the entities, which a migration does not. */
function extensionsFor(columns: Column[]): string[] {
  return columns.some((column) => column.default === 'uuid_generate_v4()')
    ? ['CREATE EXTENSION IF NOT EXISTS "uuid-ossp"']
    : [];
}
