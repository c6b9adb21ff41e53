import type { EntitySchema } from 'typeorm';
import { createSchema, updateSchema, type UpdateOptions } from 'typeorm-bundle/schema';
import { fillItems } from '../../test/schema/support/busy-table.js';
import { table, varchar, type Columns } from '../../test/schema/support/entities.js';
import { connectMysql } from '../../test/support/servers/query.js';
import { withBundle, withStock } from '../schema/database.js';
import { withDatabase } from '../support.js';

/** Connects, and lends the function that makes the change. */
export type Contender = <T>(
  url: string,
  measure: (change: () => Promise<unknown>) => Promise<T>,
) => Promise<T>;

const INT = { type: 'int' } as const;

export function items(changed: Columns = {}): EntitySchema[] {
  return [table('item', { hits: INT, a: INT, b: INT, c: INT, label: varchar(60), ...changed })];
}

/** Lends a database whose table `item` has this many rows. */
export function withItems<T>(
  server: string,
  rows: number,
  work: (url: string) => Promise<T>,
): Promise<T> {
  return withDatabase(server, async (url) => {
    await withBundle(url, items(), createSchema);
    await fillItems(url, rows, "0, n, n, n, REPEAT('x', 40)");
    return work(url);
  });
}

export function plainAlter(clauses: string): Contender {
  return async (url, measure) => {
    const connection = await connectMysql(url);
    const change = () => connection.query(`ALTER TABLE item ${clauses}`);
    return measure(change).finally(() => connection.end());
  };
}

export function typeorm(changed: Columns): Contender {
  return (url, measure) =>
    withStock(url, items(changed), (source) => measure(() => source.synchronize()));
}

export function bundle(changed: Columns, options?: UpdateOptions): Contender {
  return (url, measure) =>
    withBundle(url, items(changed), (em) => measure(() => updateSchema(em, options)));
}
