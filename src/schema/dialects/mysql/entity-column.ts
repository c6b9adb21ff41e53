import type { MysqlColumnOptions } from '../../../orm/mapping/mysql-options.js';
import { displayOptionsOf } from '../../../typeorm-internals/display-options.js';
import type { ColumnMetadata } from '../../model/dialect.js';
import type { Column } from '../../model/schema.js';
import { formatType, hasCollation, modernCharset, parseType } from './column-type.js';
import { defaultSql } from './defaults.js';
import type { Server } from './server.js';

/** What earlier releases made of a uuid as text, and what people write by hand. */
const SHORT_UUID = 'varchar(36)';

export function entityColumn(
  metadata: ColumnMetadata,
  base: Column,
  options: MysqlColumnOptions,
  server: Server,
): Column {
  const stated = { ...displayOptionsOf(metadata), ...options };
  const type = typeOf(metadata, base, stated);
  const { family } = parseType(type);
  const isList = family === 'enum' || family === 'set';
  const isUuidText = metadata.type === 'uuid' && type === 'varchar(255)' && !metadata.length;
  const sql = base.autoIncrement ? undefined : base.default;
  // Every field is named, since a spread would give each column a shape of its own and slow down
  // all that reads it.
  const column: Column = {
    name: base.name,
    autoIncrement: base.autoIncrement,
    generated: base.generated,
    comment: base.comment,
    type,
    toleratedType: isUuidText ? SHORT_UUID : undefined,
    // The server takes trailing spaces off these.
    members: isList ? (base.members ?? []).map((member) => member.replace(/ +$/, '')) : undefined,
    // MariaDB has no NOT NULL for computed columns.
    nullable: base.nullable || (server.isMariaDb && base.generated !== undefined),
    default: sql === undefined ? undefined : defaultSql(sql, type, server),
    onUpdate: metadata.onUpdate && defaultSql(metadata.onUpdate, type, server),
    charset: undefined,
    collation: undefined,
    statesCollation: undefined,
    displayWidth: stated.displayWidth,
    zerofill: stated.zerofill,
    compressed: stated.compressed,
    invisible: stated.invisible,
    srid: family === 'spatial' ? metadata.srid : undefined,
    check: stated.check,
    extras: stated.attributes,
  };
  if (hasCollation(column)) {
    column.charset = metadata.charset && modernCharset(metadata.charset);
    column.collation = metadata.collation && modernCharset(metadata.collation);
    column.statesCollation = Boolean(column.charset ?? column.collation) || undefined;
  }
  return column;
}

function typeOf(metadata: ColumnMetadata, base: Column, stated: MysqlColumnOptions): string {
  const { driver } = metadata.entityMetadata.dataSource;
  if (stated.type) return formatType(parseType(stated.type.toLowerCase()));
  const length = driver.getColumnLength(metadata);
  const size = length ? Number(length) : (metadata.precision ?? undefined);
  const { name, family } = parseType(base.type);
  return formatType({
    name,
    family,
    size,
    scale: size === undefined ? undefined : metadata.scale,
    unsigned: metadata.unsigned || stated.zerofill === true,
  });
}
