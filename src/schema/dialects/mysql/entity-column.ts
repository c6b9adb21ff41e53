import type { ColumnMetadata } from '../../model/dialect.js';
import type { Column, Table } from '../../model/schema.js';
import { charsetOf, formatType, hasCollation, modernCharset, parseType } from './column-type.js';
import { defaultSql } from './defaults.js';
import type { Server } from './server.js';

export function entityColumn(metadata: ColumnMetadata, base: Column, server: Server): Column {
  const { driver } = metadata.entityMetadata.dataSource;
  const parsed = parseType(base.type);
  const isUuidText = metadata.type === 'uuid' && base.type === 'varchar';
  const length = driver.getColumnLength(metadata) || (isUuidText ? '36' : '');
  const size = length ? Number(length) : (metadata.precision ?? undefined);
  const type = formatType({
    ...parsed,
    size,
    scale: size === undefined ? undefined : metadata.scale,
    unsigned: metadata.unsigned,
  });
  const isList = parsed.family === 'enum' || parsed.family === 'set';
  const column: Column = {
    ...base,
    type,
    // The server takes trailing spaces off these.
    members: isList ? (base.members ?? []).map((member) => member.replace(/ +$/, '')) : undefined,
    // MariaDB has no NOT NULL for computed columns.
    nullable: base.nullable || (server.isMariaDb && base.generated !== undefined),
    default:
      base.default === undefined || base.autoIncrement
        ? undefined
        : defaultSql(base.default, type, server),
    onUpdate: metadata.onUpdate && defaultSql(metadata.onUpdate, type, server),
    collation: undefined,
  };
  if (hasCollation(column)) {
    column.charset = metadata.charset && modernCharset(metadata.charset);
    column.collation = metadata.collation && modernCharset(metadata.collation);
  }
  return column;
}

/** An entity that names no character set or collation accepts the column's present one. */
export function completeColumn(
  column: Column,
  existing: Column | undefined,
  table: Table,
  server: Server,
): void {
  if (existing?.type === column.type) column.spelling = existing.spelling;
  if (existing && parseType(existing.type).family === parseType(column.type).family)
    column.extras = existing.extras;
  if (!hasCollation(column)) {
    column.charset = column.collation = undefined;
    return;
  }
  const present = existing?.collation ?? table.collation ?? server.collation;
  // MariaDB lets one collation name stand for several character sets.
  if (column.collation?.startsWith('uca'))
    column.collation = `${column.charset ?? charsetOf(present)}_${column.collation}`;
  if (column.collation) {
    column.charset ??= charsetOf(column.collation);
  } else if (column.charset && column.charset !== (existing?.collation && charsetOf(present))) {
    column.collation = server.charsets.get(column.charset)?.collation;
  } else if (existing || table.collation) {
    column.charset = charsetOf(present);
    column.collation = present;
  }
}
