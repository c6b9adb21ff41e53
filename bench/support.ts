import { randomBytes } from 'node:crypto';
import { fileURLToPath } from 'node:url';
import { onDatabase, queryMysql } from '../test/support/servers/query.js';

export interface BenchOptions {
  /** The server, as an account that may create databases. */
  url: string;
  /** Fewer rounds and rows: enough to see that it works, not to quote. */
  quick?: boolean;
}

export const CHECKOUT = fileURLToPath(new URL('..', import.meta.url));
export const CLI = fileURLToPath(new URL('../dist/cli/main.js', import.meta.url));

export function median(values: number[]): number {
  return values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)]!;
}

export function rounded(value: number, digits = 2): number {
  return Number(value.toFixed(digits));
}

/** How many statements the server has run, for all its clients. Reading it adds one. */
export async function statementCount(url: string): Promise<number> {
  return Number((await queryMysql(url, "SHOW GLOBAL STATUS LIKE 'Questions'"))[0].Value);
}

/** Lends a new, empty database by its URL. */
export async function withDatabase<T>(
  server: string,
  work: (url: string) => Promise<T>,
): Promise<T> {
  const name = `bundle_bench_${randomBytes(6).toString('hex')}`;
  await queryMysql(server, `CREATE DATABASE ${name} CHARACTER SET utf8mb4`);
  try {
    return await work(onDatabase(server, name));
  } finally {
    await queryMysql(server, `DROP DATABASE ${name}`);
  }
}
