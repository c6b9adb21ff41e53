import { columnClausesOf } from '../statements/clauses.js';
import type { TableName } from '../statements/cursor.js';
import type { Definition } from '../statements/definition.js';

/** A table that existed before the first statement. */
export interface Origin {
  table: TableName;
  /** What became of the columns that were renamed or dropped, by their first names. */
  columns: Map<string, string | null>;
}

export function pathOf({ database, name }: TableName): string {
  return database === undefined ? name : `${database}.${name}`;
}

/** Follows tables and columns through a series of statements, back to their first names. */
export class Renames {
  /** Null for a table that the statements made. */
  readonly #origins = new Map<string, Origin | null>();

  originOf(table: TableName): Origin | null {
    const known = this.#origins.get(pathOf(table));
    if (known !== undefined) return known;
    const origin: Origin = { table, columns: new Map() };
    this.#origins.set(pathOf(table), origin);
    return origin;
  }

  /** Call after a statement has taken effect. */
  notice(definition: Definition): void {
    const { verb, table, subjects, newNames, tokens } = definition;
    const mayExist = tokens.some(({ key }) => key === 'EXISTS');
    if (verb === 'create-table' && !mayExist) this.#origins.set(pathOf(table), null);
    const origin = this.originOf(table);
    if (origin) followColumns(origin, definition);
    for (const [index, newName] of newNames.entries()) {
      const oldName = subjects[index] ?? table;
      const moved = this.originOf(oldName);
      this.#origins.set(pathOf(oldName), null);
      this.#origins.set(pathOf(newName), moved);
    }
  }
}

export function firstNameOf({ columns }: Origin, column: string): string {
  return [...columns].find(([, present]) => present === column)?.[0] ?? column;
}

function followColumns(origin: Origin, definition: Definition): void {
  const moves = columnClausesOf(definition)
    .filter(({ action, column, newName }) => action === 'drop' || column !== newName)
    .map(({ action, column, newName }) => ({
      first: firstNameOf(origin, column),
      present: action === 'drop' ? null : newName,
    }));
  for (const { first, present } of moves) origin.columns.set(first, present);
}
