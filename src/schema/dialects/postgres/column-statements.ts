import { sameStorage, type Column } from '../../model/schema.js';
import { doubleQuote, singleQuote, words } from '../../model/sql-text.js';
import { cast, isWidening } from './convert.js';
import type { Names } from './names.js';

const SERIALS: Record<string, string> = {
  smallint: 'smallserial',
  integer: 'serial',
  bigint: 'bigserial',
};

export function isSerial({ autoIncrement, identity }: Column): boolean {
  return autoIncrement && !identity;
}

export function columnSql(column: Column): string {
  const { type, collation, identity, generated } = column;
  return words(
    doubleQuote(column.name),
    isSerial(column) ? (SERIALS[type] ?? type) : type,
    collation && `COLLATE ${doubleQuote(collation)}`,
    identity && `GENERATED ${identity} AS IDENTITY`,
    generated &&
      `GENERATED ALWAYS AS (${generated.expression}) ${generated.stored ? 'STORED' : 'VIRTUAL'}`,
    !column.nullable && 'NOT NULL',
    column.default !== undefined && `DEFAULT ${column.default}`,
  );
}

export function commentOn(
  subject: string,
  before: string | undefined,
  comment: string | undefined,
): string[] {
  return before === comment
    ? []
    : [`COMMENT ON ${subject} IS ${comment ? singleQuote(comment) : 'NULL'}`];
}

export function alterColumn(path: string, from: Column, to: Column, names: Names): string[] {
  const table = names.quote(path);
  const name = doubleQuote(to.name);
  const alter = (clause: string): string => `ALTER TABLE ${table} ALTER COLUMN ${name} ${clause}`;
  // Nothing makes a column computed in place. Only undoing a plan asks for that.
  if (to.generated && !from.generated)
    return [`ALTER TABLE ${table} DROP COLUMN ${name}, ADD ${columnSql(to)}`];

  const sequence = names.beside(path, from.sequence ?? names.usualSequence(path, to.name));
  const isRetyped = !sameStorage(from, to);
  const needsCast = isRetyped && !isWidening(from, to);
  const isNewDefault = from.default !== to.default || isRetyped;
  const isNewCounter = to.autoIncrement && (!from.autoIncrement || isSerial(from) !== isSerial(to));
  const statements = [
    from.generated && !to.generated && alter('DROP EXPRESSION'),
    from.identity && !to.identity && alter('DROP IDENTITY'),
    ((isNewDefault && from.default !== undefined) || (isSerial(from) && !isSerial(to))) &&
      alter('DROP DEFAULT'),
    isSerial(from) && !isSerial(to) && `DROP SEQUENCE ${sequence}`,
    isRetyped &&
      alter(
        words(
          'TYPE',
          to.type,
          to.collation && `COLLATE ${doubleQuote(to.collation)}`,
          needsCast && `USING ${cast(from, to, name)}`,
        ),
      ),
    isRetyped && isSerial(from) && isSerial(to) && `ALTER SEQUENCE ${sequence} AS ${to.type}`,
    from.nullable !== to.nullable && alter(to.nullable ? 'DROP NOT NULL' : 'SET NOT NULL'),
    isNewDefault && to.default !== undefined && alter(`SET DEFAULT ${to.default}`),
    isNewCounter &&
      isSerial(to) &&
      `CREATE SEQUENCE ${sequence} AS ${to.type} OWNED BY ${table}.${name}`,
    isNewCounter &&
      alter(
        isSerial(to)
          ? `SET DEFAULT nextval(${singleQuote(sequence)})`
          : `ADD GENERATED ${to.identity} AS IDENTITY`,
      ),
    isNewCounter && continueCounting(table, to.name),
    from.identity &&
      to.identity &&
      from.identity !== to.identity &&
      alter(`SET GENERATED ${to.identity}`),
  ];
  return [
    ...statements.filter((statement) => typeof statement === 'string'),
    ...commentOn(`COLUMN ${table}.${name}`, from.comment, to.comment),
  ];
}

/** In a DO block, so that whoever previews or records statements does not take it for a query. */
function continueCounting(table: string, column: string): string {
  const sequence = `pg_get_serial_sequence(${singleQuote(table)}, ${singleQuote(column)})`;
  const next = `GREATEST(max(${doubleQuote(column)}), 0) + 1`;
  const block = `BEGIN PERFORM setval(${sequence}, ${next}, false) FROM ${table}; END`;
  return `DO ${singleQuote(block)}`;
}
