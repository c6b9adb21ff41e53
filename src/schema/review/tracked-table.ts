import { quote } from '../dialects/mysql/sql.js';
import type { Dialect } from '../model/dialect.js';
import { sourceOf, type TablePair } from '../model/comparison.js';
import { sameStorage, type Column, type Table } from '../model/schema.js';
import type { Located } from '../rehearse/catalog.js';
import { textOf, tokenize } from '../statements/tokens.js';
import type { Concern } from './judgement.js';

/** What the statements so far have done to the values of a column. */
export interface Trace {
  /** Its value, as an expression over the real table. */
  value: string;
  /** A statement that changes rows has written to it. */
  isWritten?: boolean;
  /** Such a statement has read it, and may have stored its values elsewhere. */
  isCopied?: boolean;
  /** The concern that the server made its values up, which an update may yet put right. */
  invention?: Concern;
}

/**
 * A table in the middle of a series of statements. Its structure is in the scratch, and its rows
 * are those of the real table, seen through the changes so far.
 */
export class TrackedTable {
  place: Located;
  /** The real table that has its rows, as SQL. Absent if it starts empty. */
  origin: string | undefined;
  /** As the scratch has it. Absent until it is needed, and again after a change. */
  structure: Table | undefined;
  hasInserts = false;
  hasDeletes = false;
  /** All of its columns were read by a statement that writes rows. */
  isCopied = false;
  /** A statement on it could not be rehearsed, so the scratch no longer shows how it will be. */
  isLost = false;
  /** By the name in lower case. A column that is not here is the real one, untouched. */
  #traces = new Map<string, Trace>();

  constructor(place: Located, origin: string | undefined) {
    this.place = place;
    this.origin = origin;
  }

  get hasRowChanges(): boolean {
    const traces = [...this.#traces.values()];
    return this.hasInserts || this.hasDeletes || traces.some(({ isWritten }) => isWritten);
  }

  traceOf(column: string): Trace {
    const trace = this.#traces.get(column.toLowerCase()) ?? { value: quote(column) };
    this.#traces.set(column.toLowerCase(), trace);
    return trace;
  }

  /** Something to select from that has these columns. Only for a table with an `origin`. */
  rowsSql({ columns }: Table): string {
    const values = columns.map(({ name }) => [this.traceOf(name).value, quote(name)]);
    const isUntouched = values.every(
      ([value, name]) => value?.toLowerCase() === name?.toLowerCase(),
    );
    if (isUntouched) return String(this.origin);
    const list = values.map(([value, name]) => `${value} AS ${name}`);
    return `(SELECT ${list.join(', ')} FROM ${this.origin})`;
  }

  /** Call after an ALTER TABLE. */
  follow(pair: TablePair, dialect: Dialect): void {
    const traces = pair.to.columns.map((column) => this.#traceAfter(pair, column, dialect));
    const names = pair.to.columns.map(({ name }) => name.toLowerCase());
    this.#traces = new Map(traces.map((trace, index) => [names[index] ?? '', trace]));
    for (const column of pair.to.columns) {
      if (!column.generated || pair.sources.has(column.name)) continue;
      const formula = this.inRealTerms(column.generated.expression);
      this.traceOf(column.name).value = dialect.storedAs(column, `(${formula})`);
    }
  }

  /** An expression with its columns in backticks, as one over the real table. */
  inRealTerms(expression: string): string {
    const tokens = tokenize(expression).map((token) => {
      const column = token.text.startsWith('`') ? token.name : undefined;
      return column === undefined ? token : { ...token, text: this.traceOf(column).value };
    });
    return textOf(tokens);
  }

  #traceAfter(pair: TablePair, column: Column, dialect: Dialect): Trace {
    const old = sourceOf(pair, column.name);
    if (!old) {
      const invented = column.nullable ? undefined : dialect.inventedValue(column);
      const value = dialect.storedAs(column, column.default ?? invented ?? 'NULL');
      // The numbers that the server hands out cannot be told in advance.
      return { value: `(${value})`, isWritten: column.autoIncrement };
    }
    const trace = this.traceOf(old.name);
    const converted = sameStorage(old, column) ? {} : dialect.convert(old, column, trace.value);
    return 'value' in converted && converted.value
      ? { ...trace, value: `(${converted.value})` }
      : trace;
  }
}
