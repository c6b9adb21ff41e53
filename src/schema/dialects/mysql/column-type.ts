import { memoize } from '../../../support/memoize.js';
import type { Column } from '../../model/schema.js';

export type Family =
  | 'integer'
  | 'decimal'
  | 'float'
  | 'bit'
  | 'year'
  | 'text'
  | 'binary'
  | 'enum'
  | 'set'
  | 'json'
  | 'date'
  | 'time'
  | 'coded'
  | 'spatial'
  | 'other';

export interface ColumnType {
  name: string;
  family: Family;
  /** The length, precision or fractional digits in brackets. */
  size?: number;
  scale?: number;
  unsigned: boolean;
}

export const INTEGER_BITS: Record<string, number> = {
  tinyint: 8,
  smallint: 16,
  mediumint: 24,
  int: 32,
  bigint: 64,
};

/** The TEXT and BLOB types, by prefix. */
export const LARGE_BYTES: Record<string, number> = {
  tiny: 2 ** 8 - 1,
  '': 2 ** 16 - 1,
  medium: 2 ** 24 - 1,
  long: 2 ** 32 - 1,
};

const USUAL_WIDTHS = new Map([
  ['tinyint', 4],
  ['tinyint unsigned', 3],
  ['smallint', 6],
  ['smallint unsigned', 5],
  ['mediumint', 9],
  ['mediumint unsigned', 8],
  ['int', 11],
  ['int unsigned', 10],
  ['bigint', 20],
  ['bigint unsigned', 20],
]);

const FAMILIES: [Family, RegExp][] = [
  ['integer', /^(tiny|small|medium|big)?int$/],
  ['float', /^(float|double)$/],
  ['text', /^(var)?char$|text$/],
  ['binary', /binary$|blob$/],
  ['date', /^(date|datetime|timestamp)$/],
  ['coded', /^(uuid|inet4|inet6)$/],
  ['spatial', /^geometry|(point|linestring|polygon)$/],
];
const OWN_FAMILY = new Set(['decimal', 'bit', 'year', 'enum', 'set', 'json', 'time']);

export const parseType = memoize((type): Readonly<ColumnType> => {
  const [, name = type, size, scale] = /^(\w+)(?:\((\d+)(?:,(\d+))?\))?/.exec(type) ?? [];
  const family = OWN_FAMILY.has(name)
    ? (name as Family)
    : (FAMILIES.find(([, pattern]) => pattern.test(name))?.[0] ?? 'other');
  const unsigned = family !== 'enum' && family !== 'set' && type.includes(' unsigned');
  return {
    name,
    family,
    size: size ? Number(size) : undefined,
    scale: scale ? Number(scale) : undefined,
    unsigned,
  };
});

/**
 * One spelling for each type: without display widths, and with the defaults that the server
 * applies.
 */
export function formatType({ name, family, size, scale, unsigned }: ColumnType): string {
  const sign = unsigned ? ' unsigned' : '';
  if (family === 'integer') return name + sign;
  if (family === 'decimal') return `decimal(${size || 10},${scale ?? 0})${sign}`;
  if (family === 'float') {
    if (size !== undefined && scale !== undefined) return `${name}(${size},${scale})${sign}`;
    return ((size ?? 0) > 24 ? 'double' : name) + sign;
  }
  if (family === 'date' || family === 'time')
    return size && name !== 'date' ? `${name}(${size})` : name;
  if (name === 'varchar' || name === 'varbinary') return `${name}(${size ?? 255})`;
  if (name === 'char' || name === 'binary' || name === 'bit') return `${name}(${size ?? 1})`;
  if (name === 'vector') return `vector(${size ?? 2048})`;
  return name === 'geomcollection' ? 'geometrycollection' : name;
}

/**
 * A display width as the model has it: nothing if it is the usual one, or if the server drops it.
 */
export function unusualWidth(
  { type, displayWidth, zerofill }: Pick<Column, 'type' | 'displayWidth' | 'zerofill'>,
  keepsWidths: boolean,
): number | undefined {
  const usual = USUAL_WIDTHS.get(type);
  if (usual === undefined || displayWidth === usual) return undefined;
  const isBoolean = type === 'tinyint' && displayWidth === 1;
  return keepsWidths || zerofill || isBoolean ? displayWidth : undefined;
}

/** The byte limit of a TEXT or BLOB type. */
export function largeLimit({ name }: ColumnType): number | undefined {
  return LARGE_BYTES[/^(\w*)(?:text|blob)$/.exec(name)?.[1] ?? 'none'];
}

/** The most that a text or binary type holds: bytes for TEXT and BLOB, and otherwise its length. */
export function capacityOf(type: ColumnType): number {
  const capacity = largeLimit(type) ?? type.size;
  if (capacity === undefined) throw new Error(`The type ${type.name} has no length.`);
  return capacity;
}

export function hasCollation(column: Column): boolean {
  return ['text', 'enum', 'set'].includes(parseType(column.type).family);
}

/** MySQL 5.7 and older MariaDB say `utf8` for `utf8mb3`. */
export const modernCharset = memoize((name) =>
  name.toLowerCase().replace(/^utf8(?=_|$)/, 'utf8mb3'),
);

export function charsetOf(collation: string): string {
  return collation.replace(/_.*/, '');
}
