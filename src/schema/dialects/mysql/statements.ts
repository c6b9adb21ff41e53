import {
  bothWays,
  invert,
  type Change,
  type ColumnPresence,
  type ScriptedChange,
} from '../../model/changes.js';
import {
  newNameOf,
  pairOf,
  withNewColumnNames,
  type Comparison,
  type TablePair,
} from '../../model/comparison.js';
import { columnOf, type Column, type Table } from '../../model/schema.js';
import { foreignKeySql, words } from '../../model/sql-text.js';
import { intermediateType } from './convert.js';
import type { Server } from './server.js';
import {
  checkSql,
  collationSql,
  columnSql,
  indexSql,
  literal,
  quote,
  createViewSql,
  optionsSql,
  primaryKeySql,
  visibilitySql,
  tableBody,
  updateSql,
} from './sql.js';
import { optionChanges } from './table-options.js';

const VOLATILE = /^\(.*\b(uuid|uuid_short|sys_guid|rand|random_bytes|sysdate)\s*\(/is;

/**
 * Writes the SQL of changes. Columns are changed where they stand, never dropped and added again.
 */
export class Statements {
  readonly #server: Server;
  readonly #comparison: Comparison;
  readonly #quoteTable: (path: string) => string;

  constructor(server: Server, comparison: Comparison, quoteTable: (path: string) => string) {
    this.#server = server;
    this.#comparison = comparison;
    this.#quoteTable = quoteTable;
  }

  script(changes: Change[]): ScriptedChange[] {
    const together = new Map<Change, Change[]>();
    const keyMoves = changes.filter((change) => this.#movesKey(change));
    for (const table of new Set(keyMoves.map((change) => change.table))) {
      const group = changes.filter(
        (change) => change.table === table && this.#joinsKeyMove(change),
      );
      for (const change of group) together.set(change, group);
    }
    return changes.map((change) => {
      const group = together.get(change);
      if (!group) return bothWays(change, (each) => this.#statements(each));
      if (change !== group.at(-1)) return { change, up: [], down: [] };
      const pair = pairOf(this.#comparison, change.table);
      const renamed = group.map((each) => afterRenames(each, pair));
      const undoing = renamed.map(invert).reverse();
      return {
        change,
        up: this.#alter(change.table, renamed),
        down: this.#alter(change.table, undoing),
      };
    });
  }

  /**
   * An auto-increment column cannot be without its key for even one statement, so such changes
   * share one.
   */
  #movesKey(change: Change): boolean {
    if (change.kind !== 'add-index' && change.kind !== 'drop-index')
      return change.kind === 'change-primary-key';
    const pair = pairOf(this.#comparison, change.table);
    const table = change.kind === 'add-index' ? pair.to : pair.from;
    const [first] = change.index.columns;
    return Boolean(columnOf(table, first)?.autoIncrement) && table.primaryKey.columns[0] !== first;
  }

  #joinsKeyMove(change: Change): boolean {
    if (change.kind !== 'drop-column')
      return (
        change.kind === 'add-column' || change.kind === 'change-column' || this.#movesKey(change)
      );
    return (
      !change.column.generated ||
      pairOf(this.#comparison, change.table).from.primaryKey.columns.includes(change.column.name)
    );
  }

  #statements(change: Change): string[] {
    const table = this.#quoteTable(change.table);
    switch (change.kind) {
      case 'create-table':
        return [`CREATE TABLE ${table} ${this.#body(change.definition)}`];
      case 'drop-table':
        return [`DROP TABLE ${table}`];
      case 'rename-table':
        return [`RENAME TABLE ${this.#quoteTable(change.from)} TO ${table}`];
      case 'create-view':
        return [createViewSql(table, change.view)];
      case 'drop-view':
        return [`DROP VIEW ${table}`];
      default:
        return this.#alter(change.table, [change]);
    }
  }

  /** A collation that is only the database's default is left unsaid, for the sake of other ones. */
  #body(table: Table): string {
    const isInherited = !table.statesCollation && table.collation === this.#server.collation;
    const columns = table.columns.map((column) =>
      table.collation && column.collation === table.collation && !column.statesCollation
        ? { ...column, charset: undefined, collation: undefined }
        : column,
    );
    const collation = isInherited ? undefined : table.collation;
    return tableBody({ ...table, columns, collation }, this.#server.isMariaDb);
  }

  /**
   * A replica would repeat the ALTER and make up other values, so MySQL 8 refuses it. An UPDATE is
   * replicated by its rows.
   */
  #addAndFill(
    { table, column }: Change & ColumnPresence,
    options: Pick<Table, 'collation'>,
  ): string[] {
    const empty = { ...column, nullable: true, default: undefined };
    const pair = pairOf(this.#comparison, table);
    const stamped = pair.to.columns.filter(
      ({ name, onUpdate }) => onUpdate && pair.sources.has(name),
    );
    // When a drop is undone, those columns may have other names.
    const held = pair.to.columns.includes(column) ? stamped : [];
    const [path, name] = [this.#quoteTable(table), quote(column.name)];
    return [
      `ALTER TABLE ${path} ADD ${columnSql(empty, options, this.#server.isMariaDb)}`,
      updateSql(path, held, `${name} = ${column.default}`, `${name} IS NULL`),
    ];
  }

  #alter(path: string, changes: Change[]): string[] {
    const pair = this.#comparison.pairs.get(path);
    // While the table's collation changes, no column can count on it.
    const table = pair && pair.from.collation === pair.to.collation ? pair.from : {};
    const statement = (clauses: string[]): string =>
      `ALTER TABLE ${this.#quoteTable(path)} ${clauses.join(', ')}`;
    const first = changes.flatMap((change) =>
      change.kind === 'change-column' ? this.#viaText(change.from, change.to, table) : [],
    );
    const filling = changes.flatMap((change) =>
      change.kind === 'add-column' && isVolatile(change.column)
        ? this.#addAndFill(change, table)
        : [],
    );
    return [
      ...filling,
      ...(first.length > 0 ? [statement(first)] : []),
      statement(changes.flatMap((change) => this.#clauses(change, table))),
    ];
  }

  #viaText(from: Column, to: Column, table: Pick<Table, 'collation'>): string[] {
    const type = intermediateType(from, to);
    if (!type) return [];
    // A binary collation, so that no two values become equal on the way.
    const text = {
      name: to.name,
      type,
      charset: 'utf8mb4',
      collation: 'utf8mb4_bin',
      nullable: from.nullable,
      autoIncrement: false,
    };
    return [`MODIFY ${columnSql(text, table, this.#server.isMariaDb)}`];
  }

  #clauses(change: Change, table: Pick<Table, 'collation'>): string[] {
    const { isMariaDb, renamesColumns } = this.#server;
    const define = (column: Column): string => columnSql(column, table, isMariaDb);
    switch (change.kind) {
      case 'change-table':
        return [tableOptionsSql(change.from, change.to)];
      case 'add-column': {
        const place = change.after === null ? 'FIRST' : `AFTER ${quote(change.after)}`;
        const verb = isVolatile(change.column) ? 'MODIFY' : 'ADD';
        return [`${verb} ${define(change.column)} ${place}`];
      }
      case 'drop-column':
        return [`DROP COLUMN ${quote(change.column.name)}`];
      case 'rename-column': {
        const old = quote(change.from.name);
        return [
          renamesColumns
            ? `RENAME COLUMN ${old} TO ${quote(change.to.name)}`
            : `CHANGE ${old} ${define(change.to)}`,
        ];
      }
      case 'change-column':
        return [`MODIFY ${define(change.to)}`];
      case 'change-primary-key': {
        const add = change.to.columns.length > 0 ? [`ADD ${primaryKeySql(change.to)}`] : [];
        return change.from.columns.length > 0 ? ['DROP PRIMARY KEY', ...add] : add;
      }
      case 'add-index':
        return [`ADD ${indexSql(change.index, isMariaDb)}`];
      case 'change-index':
        return [`ALTER INDEX ${quote(change.to.name)} ${visibilitySql(change.to, isMariaDb)}`];
      case 'drop-index':
        return [`DROP INDEX ${quote(change.index.name)}`];
      case 'rename-index':
        return [`RENAME INDEX ${quote(change.from.name)} TO ${quote(change.to.name)}`];
      case 'add-foreign-key':
        return [`ADD ${foreignKeySql(change.key, quote, this.#quoteTable)}`];
      case 'drop-foreign-key':
        return [`DROP FOREIGN KEY ${quote(change.key.name)}`];
      case 'add-check':
        return [`ADD ${checkSql(change.check)}`];
      case 'drop-check':
        return [`DROP ${isMariaDb ? 'CONSTRAINT' : 'CHECK'} ${quote(change.check.name)}`];
      default:
        return [];
    }
  }
}

function isVolatile(column: Column): boolean {
  return VOLATILE.test(column.default ?? '');
}

/**
 * The shared statement runs after columns are renamed, though some of its changes were described
 * before.
 */
function afterRenames(change: Change, pair: TablePair): Change {
  const rename = (name: string): string => newNameOf(pair, name) ?? name;
  if (change.kind === 'drop-column')
    return { ...change, after: change.after && rename(change.after) };
  if (change.kind === 'drop-index')
    return { ...change, index: withNewColumnNames(pair, change.index) };
  if (change.kind === 'change-primary-key')
    return { ...change, from: withNewColumnNames(pair, change.from) };
  return change;
}

function tableOptionsSql(from: Table, to: Table): string {
  return words(
    from.engine !== to.engine && `ENGINE=${to.engine}`,
    from.collation !== to.collation && to.collation && `COLLATE=${collationSql(to.collation)}`,
    `COMMENT=${literal(to.comment ?? '')}`,
    optionsSql(optionChanges(from.options, to.options)),
  );
}
