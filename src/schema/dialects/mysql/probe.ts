import type { QueryRunner } from 'typeorm';
import { causesOf, messageOf } from '../../../support/bundle-error.js';
import { columnOf, type Column, type Table } from '../../model/schema.js';
import { mentions } from '../../model/sql-text.js';
import { parseType } from './column-type.js';
import { defaultSql } from './defaults.js';
import { queryRow, queryText, type Server } from './server.js';
import { columnSql, literal, parseLiteral, quote, tableBody } from './sql.js';

const PROBE = '`typeorm_bundle_probe`';
/** Servers with `sql_require_primary_key` want one on temporary tables too. */
const PROBE_KEY = '`probe:id` int AUTO_INCREMENT PRIMARY KEY';

/** Errors that are about a definition, and not about privileges or what temporary tables can do. */
const BAD_DEFINITION = [
  1054, 1059, 1060, 1061, 1063, 1064, 1067, 1069, 1070, 1071, 1074, 1075, 1097, 1101, 1115, 1117,
  1118, 1163, 1166, 1167, 1170, 1171, 1253, 1273, 1280, 1286, 1291, 1294, 1305, 1367, 1425, 1426,
  1427, 1439, 1582, 1628, 1629, 1709,
];
/** From 1900 on, each vendor numbers its errors for itself. */
const BAD_ON_MARIADB = new Set<unknown>([...BAD_DEFINITION, 1901, 1903, 4029, 4161]);
const BAD_ON_MYSQL = new Set<unknown>([
  ...BAD_DEFINITION,
  ...[3102, 3106, 3107, 3109, 3152, 3769, 3770, 3771, 3812, 3814, 3815, 3818, 3820],
]);

/**
 * Asks the server about definitions by trying them on a temporary table, which no other session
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

  async rehearse(table: Table): Promise<string | undefined> {
    const ordinary = {
      ...table,
      indexes: table.indexes.filter(({ method, columns }) => !method && columns.length > 0),
      // A temporary table can have none of these.
      options: undefined,
      partitionBy: undefined,
      systemVersioned: undefined,
      // The names of checks are unique in a database.
      checks: table.checks.map((check, position) => ({ ...check, name: `probe:${position}` })),
    };
    try {
      await this.#using(tableBody(ordinary, this.#server.isMariaDb), async () => undefined);
      return unfitForIndex(table) ?? (await this.#unwritableMembers(table));
    } catch (error) {
      const refusals = this.#server.isMariaDb ? BAD_ON_MARIADB : BAD_ON_MYSQL;
      return causesOf(error).some(({ errno }) => refusals.has(errno))
        ? messageOf(error)
        : unlessFatal(error);
    }
  }

  /** The server would store question marks without a word. */
  async #unwritableMembers({ columns }: Table): Promise<string | undefined> {
    for (const { name, members, charset = 'utf8mb4' } of columns) {
      const text = members?.join() ?? '';
      if (charset === 'utf8mb4' || /^[ -~]*$/.test(text)) continue;
      const row = await queryRow(
        this.#runner,
        `SELECT CONVERT(CONVERT(${literal(text)} USING ${charset}) USING utf8mb4) AS v`,
      );
      if (row.v !== text)
        return (
          `The values of '${name}' have characters that ${charset} lacks. ` +
          'Give the column the charset utf8mb4.'
        );
    }
    return undefined;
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

/** A temporary table cannot have these indexes, so the server cannot be asked. */
function unfitForIndex(table: Table): string | undefined {
  for (const { method, columns } of table.indexes) {
    for (const { name, type, nullable } of columns.flatMap((each) => columnOf(table, each) ?? [])) {
      const { family } = parseType(type);
      if (method === 'fulltext' && family !== 'text')
        return `A fulltext index needs text, and '${name}' is ${type}.`;
      if (method === 'spatial' && (family !== 'spatial' || nullable))
        return `A spatial index needs '${name}' to be a geometry that is NOT NULL.`;
    }
  }
  return undefined;
}

/** A refusal by the server is an answer. A lost connection is not. */
export function unlessFatal(error: unknown): undefined {
  if (causesOf(error).some(({ sqlState, fatal }) => sqlState && !fatal)) return undefined;
  throw error;
}
