import type { QueryRunner } from 'typeorm';
import { causesOf } from '../../../support/bundle-error.js';
import { type Column, type Table } from '../../model/schema.js';
import { mentions } from '../../model/sql-text.js';
import { parseType } from './column-type.js';
import { defaultSql } from './defaults.js';
import { queryText, type Server } from './server.js';
import { columnSql, literal, parseLiteral, quote } from './sql.js';

const PROBE = '`typeorm_bundle_probe`';
/** Servers with `sql_require_primary_key` want one on temporary tables too. */
const PROBE_KEY = '`probe:id` int AUTO_INCREMENT PRIMARY KEY';

/**
 * Asks the server how it words a column, by trying it on a temporary table, which no other session
 * sees.
 */
export class Probe {
  readonly #runner: QueryRunner;
  readonly #server: Server;

  constructor(runner: QueryRunner, server: Server) {
    this.#runner = runner;
    this.#server = server;
  }

  /** Whether the server makes the same of two columns. It is no when it will not say. */
  async sameColumn(a: Column, b: Column, table: Table): Promise<boolean> {
    const text = [a, b].map((column) => column.default ?? column.generated?.expression).join(' ');
    const inputs = table.columns.filter(({ name }) => name !== b.name && mentions(text, name));
    const plain = inputs.map(({ name, type, members, charset, collation }) => ({
      name,
      type,
      members,
      charset,
      collation,
    }));
    const render = (column: Column): Promise<string | undefined> => {
      const columns = [
        ...plain.map((input) => ({ ...input, nullable: true, autoIncrement: false })),
        column,
      ];
      const body = [
        PROBE_KEY,
        ...columns.map((each) => columnSql(each, {}, this.#server.isMariaDb)),
      ].join(', ');
      return this.#using(
        `(${body}) ENGINE=InnoDB`,
        async () =>
          (await queryText(this.#runner, `SHOW CREATE TABLE ${PROBE}`))[0]?.['Create Table'] ??
          undefined,
      ).catch(unlessFatal);
    };
    const first = await render(a);
    return first !== undefined && first === (await render(b));
  }

  /**
   * information_schema shows a question mark for each emoji or stray byte in a default or an enum.
   * The real ones can be read from rows of an empty copy of the column.
   */
  async recover(column: Column, tableSql: string): Promise<void> {
    const isBinary = parseType(column.type).family === 'binary';
    const hasGarbledDefault = mayBeGarbled(column, this.#server);
    const hasGarbledMembers =
      column.members?.some((member) => member.includes('?')) && !column.generated;
    if (!hasGarbledDefault && !hasGarbledMembers) return;

    const name = quote(column.name);
    const numbers = (column.members ?? []).map((_member, position) =>
      column.type === 'set' ? 1n << BigInt(position) : position + 1,
    );
    const rows = [...(hasGarbledDefault ? ['DEFAULT'] : []), ...numbers];
    const read = isBinary ? `HEX(${name})` : `CONVERT(${name} USING utf8mb4)`;
    const copy = `(${PROBE_KEY}) ENGINE=InnoDB SELECT ${name} FROM ${tableSql} LIMIT 0`;
    const found = await this.#using(copy, async () => {
      await this.#runner.query(`INSERT INTO ${PROBE} (${name}) VALUES (${rows.join('), (')})`);
      const sql = `SELECT ${read} AS value FROM ${PROBE} ORDER BY \`probe:id\``;
      return queryText<{ value: string }>(this.#runner, sql);
    }).catch(unlessFatal);
    if (!found) {
      column.mayBeGarbled = true;
      return;
    }

    const values = found.map(({ value }) => value);
    const stored = hasGarbledDefault ? values.shift() : undefined;
    if (stored !== undefined) {
      const sql = isBinary ? `X'${stored}'` : literal(stored);
      column.default = defaultSql(sql, column.type, this.#server);
    }
    if (column.members) column.members = values;
  }

  async #using<T>(definition: string, work: () => Promise<T>): Promise<T> {
    await this.#runner.query(`CREATE TEMPORARY TABLE ${PROBE} ${definition}`);
    try {
      return await work();
    } finally {
      await this.#runner.query(`DROP TEMPORARY TABLE ${PROBE}`);
    }
  }
}

function mayBeGarbled({ type, default: sql }: Column, server: Server): boolean {
  // MySQL keeps an expression as it was written.
  if (sql === undefined || (!server.isMariaDb && sql.startsWith('('))) return false;
  const text = parseLiteral(sql);
  if (parseType(type).family !== 'binary') return text?.includes('?') === true;
  // MySQL 8 has shown it in full by now, and 5.7 cuts it at the first byte that is not text.
  if (!server.isMariaDb) return !server.expressionDefaults;
  return text !== undefined && (text.includes('?') || !/^[ -~]+$/.test(text));
}

/** A refusal by the server is an answer. A lost connection is not. */
export function unlessFatal(error: unknown): undefined {
  if (causesOf(error).some(({ sqlState, fatal }) => sqlState && !fatal)) return undefined;
  throw error;
}
