import { sizeOf, type ColumnMetadata } from '../../model/dialect.js';
import type { Column } from '../../model/schema.js';
import { singleQuote } from '../../model/sql-text.js';
import type { Names } from './names.js';
import { uuidGeneratorOf } from '../../../typeorm-internals/uuid-generator.js';

export function entityColumn(metadata: ColumnMetadata, base: Column, names: Names): Column {
  const entity = metadata.entityMetadata;
  const isEnum = base.type === 'enum';
  const enumName = metadata.enumName ?? `${entity.tableName}_${base.name.toLowerCase()}_enum`;
  // The server cuts longer names without an error.
  const type = isEnum
    ? names.qualified(entity.schema, enumName.slice(0, 63))
    : formatType(metadata, base.type);
  return {
    ...base,
    type: metadata.isArray ? `${type}[]` : type,
    members: isEnum ? (base.members ?? []) : undefined,
    default: defaultOf(metadata, base),
    identity:
      String(metadata.generationStrategy) === 'identity'
        ? (metadata.generatedIdentity ?? 'BY DEFAULT')
        : undefined,
    // TypeORM makes an ordinary column of a virtual one.
    generated: base.generated?.stored ? base.generated : undefined,
  };
}

/** As `format_type` spells it. */
function formatType(metadata: ColumnMetadata, type: string): string {
  const size = sizeOf(metadata);
  const { spatialFeatureType: shape, srid } = metadata;
  if (type.startsWith('time')) return type.replace(/^\w+/, `$&${size}`);
  if (type === 'numeric') return type + size.replace(/^\((\d+)\)$/, '($1,0)');
  if (type === 'character' || type === 'bit') return type + (size || '(1)');
  if (shape) return `${type}(${[shape, srid].filter(Boolean).join(',')})`.toLowerCase();
  return /varying|vec|interval/.test(type) ? type + size : type;
}

function defaultOf(metadata: ColumnMetadata, base: Column): string | undefined {
  const { driver } = metadata.entityMetadata.dataSource;
  const value: unknown = metadata.default;
  if (base.autoIncrement) return undefined;
  if (base.default === undefined)
    return metadata.generationStrategy === 'uuid' ? uuidGeneratorOf(driver) : undefined;
  if (typeof value === 'function') return driver.normalizeDefault(metadata);
  if (value instanceof Uint8Array) return singleQuote(`\\x${Buffer.from(value).toString('hex')}`);
  if (value instanceof Date && base.type.endsWith('with time zone'))
    return singleQuote(value.toISOString());
  if (metadata.isArray && Array.isArray(value)) return singleQuote(arrayText(value));
  return typeof value === 'number' ? singleQuote(String(value)) : base.default;
}

function arrayText(value: unknown): string {
  if (Array.isArray(value)) return `{${value.map(arrayText).join(',')}}`;
  return value === null ? 'NULL' : `"${String(value).replace(/["\\]/g, '\\$&')}"`;
}
