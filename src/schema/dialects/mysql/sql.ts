import {
  keyPartsOf,
  type Check,
  type Column,
  type Index,
  type Key,
  type KeyPart,
  type Table,
  type View,
} from '../../model/schema.js';
import { unwrap, words } from '../../model/sql-text.js';

const ESCAPES: Record<string, string> = {
  '\\': '\\\\',
  "'": "''",
  '\0': '\\0',
  '\n': '\\n',
  '\r': '\\r',
  '\x1a': '\\Z',
};
const UNESCAPES: Record<string, string> = {
  '0': '\0',
  n: '\n',
  r: '\r',
  t: '\t',
  b: '\b',
  Z: '\x1a',
  '%': '\\%',
  _: '\\_',
};

export const STRING_LITERAL = /'(?:[^'\\]|\\.|'')*'/gs;

export function quote(name: string): string {
  return `\`${name.replaceAll('`', '``')}\``;
}

export function quoteAll(names: string[]): string {
  return names.map(quote).join(', ');
}

export function literal(text: string): string {
  // eslint-disable-next-line no-control-regex
  return `'${text.replace(/[\\'\0\n\r\x1a]/g, (character) => ESCAPES[character] ?? character)}'`;
}

/** The text of a string literal; nothing if the SQL is anything else. */
export function parseLiteral(sql: string): string | undefined {
  const body = /^(?:_\w+)?'((?:[^'\\]|\\.|'')*)'$/s.exec(unwrap(sql))?.[1];
  return body?.replace(/''|\\(.)/gs, (_match, escaped?: string) =>
    escaped === undefined ? "'" : (UNESCAPES[escaped] ?? escaped),
  );
}

export function typeSql({ type, members, displayWidth, zerofill, compressed }: Column): string {
  if (members) return `${type}(${members.map(literal).join(', ')})`;
  const sized = displayWidth ? type.replace(/^\w+/, `$&(${displayWidth})`) : type;
  return words(sized, zerofill && 'zerofill', compressed && 'COMPRESSED');
}

/**
 * The table's own collation is left unsaid, so that the statement also suits a database with
 * another default.
 */
export function columnSql(
  column: Column,
  table: Pick<Table, 'collation'>,
  isMariaDb: boolean,
): string {
  const { charset, collation, generated, srid } = column;
  const saysCollation =
    column.statesCollation || collation !== table.collation || table.collation === undefined;
  return words(
    quote(column.name),
    typeSql(column),
    isMariaDb && srid !== undefined && `REF_SYSTEM_ID=${srid}`,
    saysCollation && charset && `CHARACTER SET ${charset}`,
    saysCollation && collation && `COLLATE ${collationSql(collation)}`,
    generated && `AS (${generated.expression}) ${generated.stored ? 'STORED' : 'VIRTUAL'}`,
    !(generated && isMariaDb) && (column.nullable ? 'NULL' : 'NOT NULL'),
    !isMariaDb && srid !== undefined && `SRID ${srid}`,
    column.default !== undefined && `DEFAULT ${column.default}`,
    column.onUpdate && `ON UPDATE ${column.onUpdate}`,
    column.autoIncrement && 'AUTO_INCREMENT',
    column.invisible && 'INVISIBLE',
    column.comment && `COMMENT ${literal(column.comment)}`,
    column.extras,
    column.check && `CHECK (${column.check})`,
  );
}

/** MySQL 5.7 takes a bare `binary` for the keyword. */
export function collationSql(name: string): string {
  return name === 'binary' ? quote(name) : name;
}

function keyPartSql({ column, length, expression, descending }: KeyPart): string {
  const value = column === undefined ? `(${expression})` : quote(column);
  return words(length ? `${value}(${length})` : value, descending && 'DESC');
}

function keySql(key: Key): string {
  return words(
    `(${keyPartsOf(key).map(keyPartSql).join(', ')})`,
    key.using && `USING ${key.using}`,
    key.extras,
    key.comment && `COMMENT ${literal(key.comment)}`,
  );
}

export function primaryKeySql(key: Key): string {
  return `PRIMARY KEY ${keySql(key)}`;
}

export function indexSql(index: Index, isMariaDb: boolean): string {
  return words(
    index.unique && 'UNIQUE',
    index.method?.toUpperCase(),
    `INDEX ${quote(index.name)} ${keySql(index)}`,
    index.parser && `WITH PARSER ${index.parser}`,
    index.invisible && visibilitySql(index, isMariaDb),
  );
}

export function visibilitySql({ invisible }: Index, isMariaDb: boolean): string {
  if (isMariaDb) return invisible ? 'IGNORED' : 'NOT IGNORED';
  return invisible ? 'INVISIBLE' : 'VISIBLE';
}

export function checkSql({ name, expression, enforced }: Check): string {
  const sql = `CONSTRAINT ${quote(name)} CHECK (${expression})`;
  return enforced === false ? `${sql} NOT ENFORCED` : sql;
}

export function optionsSql(options: Table['options'] = {}): string {
  return words(...Object.entries(options).map(([name, value]) => optionSql(name, value)));
}

function optionSql(name: string, value: string): string {
  if (/^TABLESPACE$/i.test(name)) return `TABLESPACE ${quote(value)}`;
  if (/^UNION$/i.test(name)) return `UNION=${value}`;
  const takesWord = /^(ROW_FORMAT|INSERT_METHOD|SECONDARY_ENGINE)$/i.test(name);
  const isBare = takesWord ? /^\w+$/.test(value) : /^(\d+|DEFAULT)$/i.test(value);
  return `${name}=${isBare ? value : literal(value)}`;
}

/** What follows the name in CREATE TABLE. Foreign keys are added later, when their parents exist. */
export function tableBody(table: Table, isMariaDb: boolean): string {
  const parts = [
    ...table.columns.map((column) => columnSql(column, table, isMariaDb)),
    ...(table.primaryKey.columns.length > 0 ? [primaryKeySql(table.primaryKey)] : []),
    ...table.indexes.map((index) => indexSql(index, isMariaDb)),
    ...table.checks.map(checkSql),
  ];
  return words(
    `(\n  ${parts.join(',\n  ')}\n) ENGINE=${table.engine ?? 'InnoDB'}`,
    table.collation && `COLLATE=${collationSql(table.collation)}`,
    table.comment && `COMMENT=${literal(table.comment)}`,
    optionsSql(table.options),
    table.systemVersioned && 'WITH SYSTEM VERSIONING',
    table.partitionBy && `PARTITION BY ${table.partitionBy}`,
  );
}

/** `name` is SQL. */
export function createViewSql(name: string, { algorithm, security, expression }: View): string {
  return words(
    'CREATE',
    algorithm && algorithm !== 'UNDEFINED' && `ALGORITHM=${algorithm}`,
    security === 'INVOKER' && 'SQL SECURITY INVOKER',
    `VIEW ${name} AS ${expression}`,
  );
}

/**
 * Assigning a column to itself holds back its ON UPDATE. IGNORE lets a character turn into a
 * question mark.
 */
export function updateSql(
  table: string,
  others: Column[],
  assignment: string,
  where: string,
): string {
  const held = others
    .filter(({ onUpdate }) => onUpdate)
    .map(({ name }) => `${quote(name)} = ${quote(name)}`);
  return `UPDATE IGNORE ${table} SET ${[assignment, ...held].join(', ')} WHERE ${where}`;
}
