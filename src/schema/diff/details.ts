import type { TablePair } from '../model/comparison.js';
import type { Dialect } from '../model/dialect.js';
import type { Schema, Table, View } from '../model/schema.js';
import { tableChanges } from './table-changes.js';

interface Views {
  current: Schema;
  wanted: Schema;
  dropping: ReadonlySet<string>;
}

/** Whether an entity states something that can only be compared with a table's details. */
export function statesDetails({ options, indexes }: Table): boolean {
  return options !== undefined || indexes.some(({ parser }) => parser);
}

/** Details take a query for each table, so they are read only where a plan needs them. */
export class Details {
  readonly #dialect: Dialect;
  readonly #known = new Set<string>();

  constructor(dialect: Dialect) {
    this.#dialect = dialect;
  }

  /** `table` has the name that it has in the database. */
  async read(table: Table): Promise<void> {
    this.#known.add(table.name);
    await this.#dialect.readDetails?.([table]);
  }

  /** What a change writes anew, or its rollback puts back, must have its details. */
  async keepThroughChanges(pair: TablePair): Promise<void> {
    if (!this.#dialect.readDetails || this.#known.has(pair.origin)) return;
    if (tableChanges(pair, this.#dialect).length === 0) return;
    const existing = { ...pair.from, name: pair.origin };
    await this.read(existing);
    Object.assign(pair.from, existing, { name: pair.from.name });
    this.#dialect.keepUnstated?.(pair);
  }

  /** Call it last. A table that changes, and so has been read, may take any view with it. */
  async keepOfViews({ current, wanted, dropping }: Views): Promise<void> {
    const isRedefined = ({ name, expression, security }: View): boolean => {
      const old = current.views.get(name);
      return old?.expression !== expression || (security ?? old.security) !== old.security;
    };
    const mayRemake = this.#known.size > 0 || [...wanted.views.values()].some(isRedefined);
    for (const old of current.views.values()) {
      const view = wanted.views.get(old.name);
      const isNeeded = view ? mayRemake || view.algorithm : dropping.has(old.name);
      if (isNeeded) await this.#dialect.readDetails?.([old]);
      // Its rollback must create the view exactly.
      const isReplaced = !old.isRecorded && view?.expression !== old.expression;
      if (isReplaced) old.expression = old.exactExpression ?? old.expression;
      if (!view) continue;
      if (old.isHidden) old.algorithm = view.algorithm;
      if (view.expression === old.exactExpression) old.expression = view.expression;
      view.security ??= old.security;
      view.algorithm ??= old.algorithm;
    }
  }
}
