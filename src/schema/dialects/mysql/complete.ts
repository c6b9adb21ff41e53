import { sameText, type Column, type Table } from '../../model/schema.js';
import { charsetOf, hasCollation, parseType, unusualWidth } from './column-type.js';
import { holdsJson } from './read-constraints.js';
import type { Server } from './server.js';

const COMPRESSIBLE = /^var(char|binary)|(text|blob|json)$/;

/** An entity that names no character set or collation accepts the table's present one. */
export function completeTable(table: Table, existing: Table | undefined, server: Server): void {
  const present = existing?.collation;
  const charset = table.charset ?? charsetOf(present ?? server.collation);
  table.charset = undefined;
  if (table.collation) table.collation = withCharset(table.collation, charset);
  else if (present && charsetOf(present) === charset) table.collation = present;
  else if (table.statesCollation) table.collation = defaultCollationOf(charset, server);
}

/** What an entity does not state about a column stays as it is. */
export function completeColumn(
  column: Column,
  existing: Column | undefined,
  table: Table,
  server: Server,
): void {
  if (existing) keepAttributes(column, existing);
  if (existing?.mayBeGarbled) trustEntity(existing, column);
  column.displayWidth = unusualWidth(column, server.displayWidths);
  // MariaDB does not tell the reference system 0 from none.
  if (server.isMariaDb && column.srid === 0) column.srid = undefined;
  if (hasCollation(column)) completeCollation(column, existing, table, server);
  else column.charset = column.collation = undefined;
  if (column.collation === 'binary' && !column.members) storeAsBytes(column);
}

/** The server makes a binary column of text whose character set is `binary`. */
function storeAsBytes(column: Column): void {
  column.type = column.type.replace('char', 'binary').replace('text', 'blob');
  column.charset = column.collation = column.statesCollation = undefined;
}

function keepAttributes(column: Column, existing: Column): void {
  const isJsonText = column.type === 'json' && holdsJson(existing, existing.check);
  if (isJsonText || existing.type === column.toleratedType) column.type = existing.type;

  const [type, old] = [parseType(column.type), parseType(existing.type)];
  column.invisible ??= existing.invisible;
  if (type.unsigned) column.zerofill ??= existing.zerofill;
  if (type.name === old.name || column.zerofill) column.displayWidth ??= existing.displayWidth;
  if (COMPRESSIBLE.test(type.name)) column.compressed ??= existing.compressed;
  // MariaDB gives a compressed column this default of its own accord.
  if (column.compressed && existing.default === "''") column.default ??= existing.default;
  if (type.family === 'spatial') column.srid ??= existing.srid;
}

/** Where the account can see only question marks, the entity is taken to have the emoji right. */
function trustEntity(existing: Column, column: Column): void {
  if (sameText(existing.members?.join('\0'), column.members?.join('\0')))
    existing.members = existing.members && column.members;
  if (existing.default && sameText(existing.default, column.default))
    existing.default = column.default;
}

function completeCollation(
  column: Column,
  existing: Column | undefined,
  table: Table,
  server: Server,
): void {
  const present = existing?.collation ?? table.collation ?? server.collation;
  const existingCharset = existing?.collation && charsetOf(existing.collation);
  if (column.collation) {
    column.collation = withCharset(column.collation, column.charset ?? charsetOf(present));
    column.charset ??= charsetOf(column.collation);
  } else if (column.charset && column.charset !== existingCharset) {
    column.collation = server.charsets.get(column.charset)?.collation;
  } else if (existing || table.collation) {
    column.charset = charsetOf(present);
    column.collation = present;
  }
}

/** MariaDB lets one collation name stand for several character sets. */
function withCharset(collation: string, charset: string): string {
  return collation.startsWith('uca') ? `${charset}_${collation}` : collation;
}

/** For an unknown character set it is a name that the server will refuse. */
function defaultCollationOf(charset: string, server: Server): string {
  return server.charsets.get(charset)?.collation ?? charset;
}
