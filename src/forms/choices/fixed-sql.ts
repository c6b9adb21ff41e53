import type { ChoiceOptions } from '../options/elements.js';
import type { Query } from '../storage/sql.js';

/** Keeps the SQL of a query that no request changes, since building it takes longer than running it. */
export class FixedSql {
  #kept: { conditions: string; query: Query } | undefined;

  constructor(private readonly options: ChoiceOptions) {}

  get(build: () => Query): Query {
    // The application may have changed its own objects since.
    const { where = {}, order } = this.options;
    const values = Object.entries(where).map(([name, value]) => [
      name,
      typeof value,
      String(value),
    ]);
    const conditions = JSON.stringify([values, order]);
    if (this.#kept?.conditions !== conditions) this.#kept = { conditions, query: build() };
    return this.#kept.query;
  }
}
