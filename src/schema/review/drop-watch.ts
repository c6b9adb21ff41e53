import type { QueryRunner } from 'typeorm';
import { isMysqlFamily, platformOf, type Platform } from '../../orm/sql/platform.js';
import { firstNameOf, pathOf, Renames } from '../live/renames.js';
import { isMetadataTable } from '../model/metadata-definition.js';
import type { DataCheck } from '../model/plan.js';
import { columnClausesOf } from '../statements/clauses.js';
import { quoteTable, type TableName } from '../statements/cursor.js';
import { definitionOf, readDefinition, type Definition } from '../statements/definition.js';
import { ANY_MYSQL, splitAt, tokenize, type Token } from '../statements/tokens.js';
import { readRowChange } from './row-changes.js';
import { storedColumnsOf } from './stored-columns.js';

/**
 * Asks for the stored values that statements drop, on any platform and without a rehearsal. It knows
 * that a table which is rebuilt, as SQLite's are, loses only the columns that were not copied.
 */
export class DropWatch {
  readonly #areSent: boolean;
  readonly #renames = new Renames();
  /** What was read from a table whose rows were all inserted into another. */
  readonly #copies = new Map<string, { target: TableName; stored: Token[] }>();

  /** Unless the statements `areSent` one by one, the tables keep the names they had at first. */
  constructor({ areSent }: { areSent: boolean }) {
    this.#areSent = areSent;
  }

  /** The checks that find what `sql` drops. Call for each statement in order, before it is sent. */
  async checksFor(runner: QueryRunner, sql: string): Promise<DataCheck[]> {
    if (!/\b(drop|truncate|rename|create|select)\b/i.test(sql)) return [];
    const statements = splitAt(tokensOf(sql, platformOf(runner.dataSource)), ';');
    // The statements in the body of a trigger or a procedure are not run now.
    const isProgram = statements[0]?.[0]?.key === 'CREATE' && !definitionOf(statements[0]);
    const checks: DataCheck[] = [];
    for (const tokens of isProgram ? [] : statements) {
      const definition = definitionOf(tokens);
      if (!definition) this.#noteCopy(tokens);
      else checks.push(...(await this.#follow(runner, definition)));
    }
    return checks;
  }

  #noteCopy(tokens: Token[]): void {
    const change = readRowChange(tokens);
    if (change?.verb !== 'insert' || change.condition.length > 0) return;
    const [[target], [source, ...more]] = [change.targets, change.sources];
    if (target && source && more.length === 0)
      this.#copies.set(pathOf(source), { target, stored: change.stored });
  }

  async #follow(runner: QueryRunner, definition: Definition): Promise<DataCheck[]> {
    const checks: DataCheck[] = [];
    for (const table of definition.subjects)
      checks.push(...(await this.#checksOf(runner, definition, table)));
    this.#renames.notice(definition);
    for (const table of definition.verb === 'drop-table' ? definition.subjects : []) {
      const copy = this.#copies.get(pathOf(table));
      this.#copies.delete(pathOf(table));
      // The rows of a rebuilt table live on in its copy.
      if (copy) this.#noteMove(table, copy.target);
    }
    return checks;
  }

  #noteMove(from: TableName, to: TableName): void {
    const move = readDefinition(`RENAME TABLE ${quoteTable(from)} TO ${quoteTable(to)}`);
    if (move) this.#renames.notice(move);
  }

  async #checksOf(
    runner: QueryRunner,
    definition: Definition,
    named: TableName,
  ): Promise<DataCheck[]> {
    const dropsRows = definition.verb === 'drop-table' || definition.verb === 'truncate-table';
    const drops = columnClausesOf(definition).filter(({ action }) => action === 'drop');
    if (!dropsRows && drops.length === 0) return [];
    const origin = this.#renames.originOf(named);
    if (!origin || isMetadataTable(runner, origin.table.name)) return [];
    const table = this.#areSent ? named : origin.table;
    const stored = await storedColumnsOf(runner, table);
    if (stored.length === 0) return [];

    const { driver } = runner.dataSource;
    const quote = (name: string): string => driver.escape(name);
    const label = pathOf(origin.table);
    const keys = stored.filter(({ isKey }) => isKey).map(({ name }) => quote(name));
    const path = [table.database ?? [], table.name].flat().map(quote).join('.');
    const sql = `SELECT ${keys.join(', ') || '1 AS no_key'} FROM ${path}`;
    const check = { risk: 'destructive', table: pathOf(table) } as const;

    const copied = this.#copies.get(pathOf(named))?.stored;
    if (dropsRows && !copied)
      return [{ ...check, problem: `${label} holds rows that would be dropped`, sql }];
    const spell = (name: string): string =>
      (this.#areSent ? name : firstNameOf(origin, name)).toLowerCase();
    const isLost = (name: string): boolean =>
      dropsRows
        ? !copied?.some((token) => token.key === '*' || spell(token.name ?? '') === name)
        : drops.some(({ column }) => spell(column) === name);
    return stored
      .filter(({ name }) => isLost(name.toLowerCase()))
      .map(({ name }) => ({
        ...check,
        problem: `${label}.${name} holds values that would be dropped`,
        sql: `${sql} WHERE ${quote(name)} IS NOT NULL`,
      }));
  }
}

function tokensOf(sql: string, platform: Platform): Token[] {
  if (isMysqlFamily(platform)) return tokenize(sql);
  const tokens = tokenize(sql, { ...ANY_MYSQL, ansiQuotes: true });
  if (platform !== 'postgres') return tokens;
  const isBare = ({ text }: Token): boolean => !text.startsWith('`');
  return tokens
    .filter(({ key }) => key !== 'ONLY')
    .map((token) => (isBare(token) ? { ...token, name: token.name?.toLowerCase() } : token));
}
