import { memoize } from '../../../support/memoize.js';
import type { Column } from '../../model/schema.js';
import { stringLiteral, type Options } from '../code/code.js';
import type { Catalog } from '../read/catalog.js';

interface TypeParts {
  name: string;
  size?: number;
  scale?: number;
  unsigned: boolean;
  isArray: boolean;
}

/** What the drivers give for each type, after TypeORM has converted it. */
const VALUE_TYPES: [types: RegExp, valueType: string][] = [
  [/^(bigint|decimal|numeric|money)$/, 'string'],
  [/^((tiny|small|medium)?int|int[28]|integer|year|float|real|double( precision)?)$/, 'number'],
  [/^boolean$/, 'boolean'],
  [/^(datetime|timestamp.*)$/, 'Date'],
  [/(binary|blob|^bytea)$/, 'Buffer'],
  [/^jsonb?$/, 'unknown'],
  [/^(half)?vec(tor)?$/, 'number[]'],
];

const POSTGRES_VALUE_TYPES: Record<string, string> = {
  point: '{ x: number; y: number }',
  circle: '{ x: number; y: number; radius: number }',
  interval: 'object',
  geometry: 'object',
  geography: 'object',
};

const GEOMETRY = /^geometry|(point|linestring|polygon)$/;

/** The name under which TypeORM knows the column's type. */
export function typeNameOf(column: Column, { flags }: Catalog): string {
  const { name } = partsOf(column);
  if (column.members && name !== 'set') return name === 'varchar' ? 'simple-enum' : 'enum';
  return flags?.has(column) ? 'boolean' : name;
}

export function isSupported(column: Column, { dataSource, isMysql }: Catalog): boolean {
  const known: unknown[] = dataSource.driver.supportedDataTypes;
  const { name, unsigned } = partsOf(column);
  // SQLite keeps the word UNSIGNED as part of a type's name, and TypeORM does not write it there.
  if (unsigned && !isMysql) return false;
  return column.members !== undefined || known.includes(name);
}

/** The options that complete the type. */
export function typeOptions(column: Column, catalog: Catalog): Options {
  const { name, size, scale, unsigned, isArray } = partsOf(column);
  const array = isArray || undefined;
  if (column.members) return { enum: column.members, array };
  const takingLength: unknown[] = catalog.dataSource.driver.withLengthColumnTypes;
  const isUsual = catalog.isMysql && isUsualMysqlSize(name, size, scale);
  const stated = isUsual ? undefined : size;
  // TypeORM takes the number 0 for no length at all.
  const length = stated === 0 ? '0' : stated;
  if (takingLength.includes(name) && scale === undefined) return { length, array };
  const isUsualScale = scale === 0 && name === 'decimal' && catalog.isMysql;
  return {
    precision: stated,
    scale: isUsualScale ? undefined : scale,
    unsigned: unsigned || undefined,
    array,
  };
}

/** The members of the property's union. */
export function valueTypeOf(column: Column, catalog: Catalog): string[] {
  const name = typeNameOf(column, catalog);
  const isList = partsOf(column).isArray || name === 'set';
  const members = column.members?.map(stringLiteral) ?? scalarTypeOf(name, catalog);
  const element = members.length > 1 ? `(${members.join(' | ')})` : members.join('');
  return orNull(isList ? [`${element}[]`] : members, column);
}

/** TypeORM converts nothing that it reads through `@ViewColumn`. */
export function rawValueTypeOf(column: Column, catalog: Catalog): string[] {
  const { name, isArray } = partsOf(column);
  const isMariadbJson = name === 'json' && catalog.platform === 'mariadb';
  if (isArray || isMariadbJson || !isSupported(column, catalog)) return ['unknown'];
  if (catalog.isMysql && GEOMETRY.test(name)) return ['unknown'];
  if (catalog.platform === 'postgres' && name === 'date') return orNull(['Date'], column);
  if (catalog.platform !== 'sqlite') return orNull(scalarTypeOf(name, catalog), column);
  const asStored = { boolean: 'integer', datetime: 'text', json: 'text' }[name];
  return orNull(scalarTypeOf(asStored ?? name, catalog), column);
}

function scalarTypeOf(name: string, catalog: Catalog): string[] {
  const special = catalog.isMysql ? mysqlValueType(name, catalog) : otherValueType(name, catalog);
  const [, usual = 'string'] = VALUE_TYPES.find(([types]) => types.test(name)) ?? [];
  return special ?? [usual];
}

function mysqlValueType(name: string, { dataSource }: Catalog): string[] | undefined {
  if (name === 'bit') return ['Buffer'];
  if (!['decimal', 'bigint', 'timestamp'].includes(name)) return undefined;
  const options: Record<string, unknown> = { ...dataSource.options, ...dataSource.options.extra };
  const { supportBigNumbers, bigNumberStrings, decimalNumbers, dateStrings } = options;
  if (name === 'decimal' && decimalNumbers) return ['number'];
  if (name === 'bigint' && supportBigNumbers === false) return ['number'];
  if (name === 'bigint' && bigNumberStrings === false) return ['number', 'string'];
  const givesText = dateStrings === true || [dateStrings].flat().includes('TIMESTAMP');
  return name === 'timestamp' && givesText ? ['string'] : undefined;
}

function otherValueType(name: string, { platform }: Catalog): string[] | undefined {
  if (platform === 'sqlite')
    return /big ?int$|^(decimal|numeric)$/.test(name) ? ['number'] : undefined;
  const type = POSTGRES_VALUE_TYPES[name];
  return type === undefined ? undefined : [type];
}

function orNull(type: string[], column: Column): string[] {
  return column.nullable && !type.includes('unknown') ? [...type, 'null'] : type;
}

function isUsualMysqlSize(name: string, size?: number, scale?: number): boolean {
  if (name === 'varchar' || name === 'varbinary') return size === 255;
  if (name === 'decimal') return size === 10 && scale === 0;
  return ['char', 'binary', 'bit'].includes(name) && size === 1;
}

/** A schema has few types, and each is asked about many times. */
const partsOfType = memoize(readParts);

function partsOf({ type }: Column): TypeParts {
  return partsOfType(type);
}

/** Reads `decimal(10,2) unsigned` as well as `timestamp(3) with time zone[]`. */
function readParts(type: string): TypeParts {
  const [, size, scale] = /\((\d+)(?:,(\d+))?\)/.exec(type) ?? [];
  const bare = type.replace(/^(enum|set)\(.*/s, '$1').replace(/\([\d,]+\)/, '');
  return {
    name: bare.replace(/ (unsigned|zerofill)\b|\[\]$/g, ''),
    size: size === undefined ? undefined : Number(size),
    scale: scale === undefined ? undefined : Number(scale),
    unsigned: bare.includes(' unsigned'),
    isArray: bare.endsWith('[]'),
  };
}
