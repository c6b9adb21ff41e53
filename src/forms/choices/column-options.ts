import type { KeyCodec } from '../mapping/key.js';
import type { Row } from '../storage/sql.js';
import type { Builder } from './choice-query.js';
import type { Labels } from './labels.js';
import { tidy, type Option } from './option-list.js';

const WIDENING = 8;

/**
 * Makes options from rows that hold only the key's parts (`k0`, `k1` and so on), `text` and
 * `heading`.
 */
export class ColumnOptions {
  readonly #parts: readonly string[];
  #last: { rows: readonly Row[]; options: Option[] } | undefined;

  constructor(
    private readonly key: KeyCodec,
    private readonly labels: Labels,
  ) {
    this.#parts = key.columns.map((_, index) => `k${index}`);
  }

  of(rows: readonly Row[]): Option[] {
    const { isPlain } = this.key;
    return rows.map((row) =>
      this.labels.fromColumns(
        isPlain ? String(row.k0) : this.key.textOf(this.#parts.map((part) => row[part])),
        row.text,
        row.heading,
      ),
    );
  }

  /** The same rows as last time give the same list, whose markup is then made already. */
  whole(rows: readonly Row[]): Option[] {
    const last = this.#last;
    if (
      last?.rows.length === rows.length &&
      rows.every((row, index) => this.#isSame(row, last.rows[index]))
    )
      return last.options;
    this.#last = { rows, options: tidy(this.of(rows), this.labels.group !== undefined) };
    return this.#last.options;
  }

  /**
   * For a query whose joins repeat rows. DISTINCT would forbid ordering by columns that are not
   * selected.
   */
  async firstDistinct(query: Builder, count: number): Promise<Option[]> {
    for (let limit = count * WIDENING; ; limit *= WIDENING) {
      const rows = await query.limit(limit).getRawMany<Row>();
      const options = tidy(this.of(rows), false);
      if (options.length >= count || rows.length < limit) return options.slice(0, count);
    }
  }

  #isSame(a: Row, b: Row | undefined): boolean {
    return (
      b !== undefined &&
      a.k0 === b.k0 &&
      a.text === b.text &&
      a.heading === b.heading &&
      (this.#parts.length === 1 || this.#parts.every((part) => a[part] === b[part]))
    );
  }
}
