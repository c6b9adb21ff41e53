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
    if (this.#last && this.#areSame(rows, this.#last.rows)) return this.#last.options;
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

  #areSame(rows: readonly Row[], others: readonly Row[]): boolean {
    if (rows.length !== others.length) return false;
    const furtherParts = this.#parts.slice(1);
    for (let index = 0; index < rows.length; index++) {
      const a = rows[index];
      const b = others[index];
      if (!a || !b || a.k0 !== b.k0 || a.text !== b.text || a.heading !== b.heading) return false;
      for (const part of furtherParts) if (a[part] !== b[part]) return false;
    }
    return true;
  }
}
