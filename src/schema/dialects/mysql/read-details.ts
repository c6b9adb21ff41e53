import type { QueryRunner } from 'typeorm';
import { causesOf } from '../../../support/bundle-error.js';
import {
  columnOf,
  type Column,
  type Index,
  type Key,
  type Table,
  type View,
} from '../../model/schema.js';
import { queryRow } from './server.js';
import { parseLiteral, STRING_LITERAL } from './sql.js';

const TABLE_ACCESS_DENIED = 1142;
const NAME = /`(?:[^`]|``)*`/;
const MASKED_NAME = /`(\d+)`/;
const TEXT = STRING_LITERAL.source;
const QUOTED = new RegExp(`${TEXT}|${NAME.source}`, 'gs');
const VERSION_MARK = /\/\*M?!\d* ?| ?\*\//g;
const CHARSET = ' CHARACTER SET ';
const COLUMN_EXTRA = new RegExp(
  `\\b(?:STORAGE \\w+|COLUMN_FORMAT \\w+|NOT SECONDARY|WITHOUT SYSTEM VERSIONING)` +
    `|\\b\\w*ENGINE_ATTRIBUTE[ =]'\\d+'`,
  'g',
);
const KEY_EXTRA = /(?:`\d+`|\w+)=(?:'\d+'|\S+)|\w*ENGINE_ATTRIBUTE '\d+'/g;
const OPTION = /(`\d+`|(?:DATA |INDEX )?\w+)=('\d+'|\(.*?\)|\S+)|(TABLESPACE) (`\d+`)/g;
const VIEW = / VIEW [`\d.]+ (?:(\([`\d,]+\)) )?AS (.*?)( WITH \w+ CHECK OPTION)?$/s;
/** Before a table and its column, or before a table that is read. */
const DATABASE_QUALIFIER = /`\d+`\.(?=`\d+`\.)|(?<=(?:from|join) \(*)`\d+`\./g;
/** Options that have a place of their own in the model, and the counter. */
const OWN_OPTIONS = new Set(['ENGINE', 'CHARSET', 'COLLATE', 'COMMENT', 'AUTO_INCREMENT']);

/**
 * A definition in which each quoted name or text is replaced by a number in the same quotes, so
 * that nothing in them can be taken for SQL.
 */
class Masked {
  readonly sql: string;
  readonly #originals: string[] = [];

  constructor(sql: string) {
    const masked = sql.replace(QUOTED, (quoted) => {
      const mark = quoted.charAt(0);
      return `${mark}${this.#originals.push(quoted) - 1}${mark}`;
    });
    this.sql = masked.replace(VERSION_MARK, '');
  }

  restore(part: string): string {
    return part.replace(/(['`])(\d+)\1/g, (mask, _mark, number) => this.#originals[number] ?? mask);
  }

  /** Whatever the pattern matches in a part, as SQL. */
  find(pattern: RegExp, part: string): string | undefined {
    const found = part.match(pattern);
    return found ? this.restore(found.join(' ')) : undefined;
  }

  firstName(part: string): string {
    const [, number] = MASKED_NAME.exec(part) ?? [];
    return unquoted(this.#originals[Number(number)] ?? '');
  }

  /** A name, text or word without its quotes. */
  value(part: string): string {
    return unquoted(this.restore(part));
  }
}

function unquoted(sql: string): string {
  if (sql.startsWith('`')) return sql.slice(1, -1).replaceAll('``', '`');
  return parseLiteral(sql) ?? sql;
}

/** Adds what information_schema does not say, and only SHOW CREATE does. `name` is SQL. */
export async function readDetails(
  runner: QueryRunner,
  item: Table | View,
  name: string,
): Promise<void> {
  if ('columns' in item) {
    const row = await queryRow(runner, `SHOW CREATE TABLE ${name}`);
    return addDetails(item, new Masked(row['Create Table'] ?? ''));
  }
  try {
    const row = await queryRow(runner, `SHOW CREATE VIEW ${name}`);
    addViewDetails(item, row['Create View'] ?? '', runner.dataSource.driver.database ?? '');
  } catch (error) {
    if (!causesOf(error).some(({ errno }) => errno === TABLE_ACCESS_DENIED)) throw error;
    item.isHidden = true;
  }
}

function addViewDetails(view: View, definition: string, database: string): void {
  view.algorithm = /^CREATE ALGORITHM=(\w+)/.exec(definition)?.[1];
  const masked = new Masked(definition);
  const [, names, query, check = ''] = VIEW.exec(masked.sql) ?? [];
  if (!query) return;
  // An entity has no place for MySQL 8's list of column names, but a derived table has.
  const whole = names ? `select * from (${query}) AS named ${names}` : query;
  const isOwn = (name: string): boolean => masked.value(name) === database;
  const local = whole.replace(DATABASE_QUALIFIER, (qualifier) =>
    isOwn(qualifier.slice(0, -1)) ? '' : qualifier,
  );
  view.exactExpression = masked.restore(local + check);
}

function addDetails(table: Table, definition: Masked): void {
  const [, ...lines] = definition.sql.split('\n');
  const end = lines.findIndex((line) => line.startsWith(')'));
  const order: string[] = [];
  table.unmodelled = [];
  for (const line of lines.slice(0, end).map((each) => each.trim().replace(/,$/, ''))) {
    const name = definition.firstName(line);
    const index = /^(\w+ )?KEY `/.test(line) && table.indexes.find((each) => each.name === name);
    const column = line.startsWith('`') && columnOf(table, name);
    if (column) addColumnDetails(column, table, line, definition);
    else if (index) addIndexDetails(index, line, definition);
    else if (line.startsWith('PRIMARY KEY')) addKeyDetails(table.primaryKey, line, definition);
    if (index) order.push(name);

    const isModelled = column || index || /^(PRIMARY KEY|CONSTRAINT) /.test(line);
    if (!isModelled || /\bAS ROW (START|END)\b|\bWITHOUT OVERLAPS\b/.test(line))
      table.unmodelled.push(definition.restore(line));
  }
  table.indexes.sort((a, b) => order.indexOf(a.name) - order.indexOf(b.name));

  const [options = '', partitions] = lines
    .slice(end)
    .join('\n')
    .split(/\n ?PARTITION BY /);
  table.options = readOptions(options, definition);
  table.partitionBy = partitions && definition.restore(partitions).trim();
}

function addColumnDetails(column: Column, table: Table, line: string, definition: Masked): void {
  const namesCharset = line.includes(CHARSET) && withoutBrackets(line).includes(CHARSET);
  if (namesCharset && column.collation === table.collation) column.statesCollation = true;
  column.extras = definition.find(COLUMN_EXTRA, line);
}

function addIndexDetails(index: Index, line: string, definition: Masked): void {
  const parser = /WITH PARSER (\S+)/.exec(line)?.[1];
  index.parser = parser && definition.value(parser);
  addKeyDetails(index, line, definition);
}

function addKeyDetails(key: Key, line: string, definition: Masked): void {
  const options = line.slice(line.lastIndexOf(')') + 1);
  key.using = /\bUSING (\w+)/.exec(options)?.[1];
  key.extras = definition.find(KEY_EXTRA, options);
}

function readOptions(text: string, definition: Masked): Record<string, string> {
  const options: Record<string, string> = {};
  for (const match of text.matchAll(OPTION)) {
    const [name, value] = match.slice(1).filter(Boolean);
    if (!name || !value || OWN_OPTIONS.has(name)) continue;
    options[definition.value(name)] = definition.value(value);
  }
  return options;
}

/** An expression may name a character set too. */
function withoutBrackets(line: string): string {
  const flatter = line.replace(/\([^()]*\)/g, '');
  return flatter === line ? line : withoutBrackets(flatter);
}
