import { isMysqlFamily, type Platform } from '../../orm/sql/platform.js';
import type { Codec } from '../codecs/codec.js';
import { decimalCodec, DOUBLE_DIGITS, floatCodec, integerCodec } from '../codecs/number-codecs.js';
import {
  arrayCodec,
  binaryCodec,
  bitCodec,
  commaListCodec,
  jsonCodec,
  setCodec,
  vectorCodec,
} from '../codecs/structured-codecs.js';
import { dateCodec, dateTimeCodec, timeCodec } from '../codecs/temporal-codecs.js';
import { booleanCodec, enumCodec, textCodec, uuidCodec } from '../codecs/text-codecs.js';
import type { ColumnMetadata } from './metadata.js';

const INTEGER_BITS: Readonly<Record<string, number>> = {
  tinyint: 8,
  smallint: 16,
  int2: 16,
  mediumint: 24,
  int: 32,
  int4: 32,
  integer: 32,
  bigint: 64,
  int8: 64,
  'unsigned big int': 64,
};

const MYSQL_BYTES: Readonly<Record<string, number>> = { tiny: 255, '': 65_535, medium: 16_777_215 };
const MYSQL_TIMESTAMP_RANGE = ['1970-01-01T00:00:01Z', '2038-01-19T03:14:07Z'] as const;

/** The PostgreSQL types that its driver gives as objects or lists. */
const POSTGRES_OBJECTS = /^(point|circle|cube|interval|geometry|geography|vector|halfvec)$/;

/** The column's type as a name, also where the mapping gives a constructor. */
export function typeNameOf({ type }: ColumnMetadata): string {
  if (typeof type === 'string') return type;
  return (
    new Map<unknown, string>([
      [String, 'varchar'],
      [Number, 'int'],
      [Boolean, 'boolean'],
      [Date, 'datetime'],
    ]).get(type) ?? 'blob'
  );
}

/** The codec for what the column stores, before any transformer. */
export function storageCodec(column: ColumnMetadata, platform: Platform): Codec {
  const type = typeNameOf(column);
  if (column.enum && (type === 'set' || column.isArray)) return setCodec(column.enum);
  const codec =
    numberCodec(column, type, platform) ??
    temporalCodec(column, type, platform) ??
    otherCodec(column, type, platform);
  return column.isArray ? arrayCodec(codec) : codec;
}

function numberCodec(column: ColumnMetadata, type: string, platform: Platform): Codec | undefined {
  const mysql = isMysqlFamily(platform);
  const { unsigned } = column;
  const precision = column.precision ?? undefined;
  if (column.enum) return undefined;
  if (type === 'year') return integerCodec({ min: 1901n, max: 2155n });

  const width = INTEGER_BITS[type];
  if (width) {
    // Only by its own name for the type does a mapping ask for SQLite's wider integer.
    const bits = BigInt(platform === 'sqlite' && type === 'integer' ? 53 : width);
    const size = 2n ** (unsigned && (mysql || bits < 64n) ? bits : bits - 1n);
    return integerCodec({
      min: unsigned ? 0n : -size,
      max: size - 1n,
      asString: bits === 64n && platform !== 'sqlite',
    });
  }
  if (/^(decimal|numeric|dec|fixed)$/.test(type)) {
    const digits = precision ?? (mysql ? 10 : undefined);
    const scale = column.scale ?? (digits === undefined ? undefined : 0);
    return decimalCodec({
      precision: digits,
      scale,
      unsigned,
      digits: platform === 'sqlite' ? DOUBLE_DIGITS : undefined,
    });
  }
  if (/^(float[48]?|real|double( precision)?)$/.test(type)) {
    const isDoubleByPrecision = column.scale === undefined && (precision ?? 0) > 24;
    const single = mysql
      ? type === 'float' && !isDoubleByPrecision
      : platform === 'postgres' && /real|4/.test(type);
    return floatCodec({ single, unsigned, precision, scale: column.scale });
  }
  return undefined;
}

function temporalCodec(
  column: ColumnMetadata,
  type: string,
  platform: Platform,
): Codec | undefined {
  const mysql = isMysqlFamily(platform);
  const precision = column.precision ?? (mysql ? 0 : 6);
  if (type === 'date') return dateCodec;
  if (type === 'time' || type === 'time without time zone')
    return timeCodec({ precision, duration: mysql });
  if (!/^(datetime|timestamp)/.test(type)) return undefined;
  return dateTimeCodec({
    precision,
    range: mysql && type === 'timestamp' ? MYSQL_TIMESTAMP_RANGE : undefined,
  });
}

function otherCodec(column: ColumnMetadata, type: string, platform: Platform): Codec {
  const mysql = isMysqlFamily(platform);
  const length = Number(column.length) || undefined;
  if (column.enum) return enumCodec(column.enum);
  if (type === 'boolean' || type === 'bool') return booleanCodec;
  if (type === 'uuid' || column.generationStrategy === 'uuid') return uuidCodec;
  if (type === 'json' || type === 'jsonb') return jsonCodec();
  if (mysql && type === 'vector') return vectorCodec(length);
  if (mysql && type === 'bit') return bitCodec(length ?? column.precision ?? undefined);
  if (platform === 'postgres' && (POSTGRES_OBJECTS.test(type) || column.hstoreType === 'object'))
    return jsonCodec();

  const [large, size = '', content] =
    /^(tiny|medium|long)?(text|blob)$/.exec(type.startsWith('simple-') ? 'text' : type) ?? [];
  const maxBytes = mysql && large ? MYSQL_BYTES[size] : undefined;
  if (content === 'blob' || /binary|bytea/.test(type))
    return binaryCodec(capacityOf(column, platform));

  const forbidden = forbiddenCharacters(column, type, platform);
  if (type === 'simple-json') return jsonCodec(textCodec({ maxBytes, forbidden }));
  if (type === 'simple-array') return commaListCodec(textCodec({ maxBytes, forbidden }));

  return textCodec({
    maxLength: length ?? defaultLength(type, platform),
    maxBytes,
    forbidden,
    multiline: large !== undefined || type === 'clob',
  });
}

/** How many bytes a binary column holds, where that is limited. */
export function capacityOf(column: ColumnMetadata, platform: Platform): number | undefined {
  const type = typeNameOf(column);
  const [isBlob, size = ''] = /^(tiny|medium|long)?blob$/.exec(type) ?? [];
  if (isBlob && isMysqlFamily(platform)) return MYSQL_BYTES[size];
  return Number(column.length) || (type === 'varbinary' ? 255 : undefined);
}

function defaultLength(type: string, platform: Platform): number | undefined {
  if (/^(n|national )?char(acter)?$/.test(type) && platform !== 'sqlite') return 1;
  return isMysqlFamily(platform) && type.endsWith('varchar') ? 255 : undefined;
}

function forbiddenCharacters(
  column: ColumnMetadata,
  type: string,
  platform: Platform,
): RegExp | undefined {
  if (platform === 'postgres') return /\0/;
  if (platform === 'sqlite') return undefined;
  const charset =
    (column.charset ?? column.collation?.split('_')[0])?.toLowerCase() ??
    (/^(nchar|nvarchar|national)/.test(type) ? 'utf8' : '');
  if (charset === 'ascii') return /[^\0-\x7f]/u;
  // MySQL's latin1 is Windows-1252.
  if (charset === 'latin1') return /[^\0-\x7f\xa0-\xff€‚ƒ„…†‡ˆ‰Š‹ŒŽ‘’“”•–—˜™š›œžŸ]/u;
  return ['utf8', 'utf8mb3', 'ucs2'].includes(charset) ? /[^\0-\uffff]/u : undefined;
}
