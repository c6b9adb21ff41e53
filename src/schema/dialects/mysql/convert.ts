import { blocked, type Conversion, type Fault } from '../../model/dialect.js';
import type { Column } from '../../model/schema.js';
import { capacityOf, charsetOf, largeLimit, parseType, type ColumnType } from './column-type.js';
import { parseText, toJson } from './convert-from-text.js';
import { convertNumber, hasHiddenDigits, isNumeric, rangeOf } from './convert-numbers.js';
import {
  collated,
  toBinary,
  toEnum,
  toSet,
  toText,
  type Target,
  type Text,
} from './convert-strings.js';
import { convertTime } from './convert-times.js';
import type { Server } from './server.js';

const STRING_FAMILIES = ['text', 'binary', 'enum', 'set', 'json'];

/**
 * Numbers convert among themselves, and so do dates. Every other pair is judged by way of text: a
 * value survives when it reads the same before and after. What has no text, such as a geometry,
 * does not convert.
 */
export function convert(from: Column, to: Column, value: string, server: Server): Conversion {
  const source = parseType(from.type);
  const target = targetOf(to, server);
  const { type, label } = target;
  if (isNumeric(source) && isNumeric(type)) return convertNumber(source, type, value, label);
  if (source.family === type.family && (type.family === 'date' || type.family === 'time'))
    return convertTime(source, type, value, label);
  if (source.family === 'spatial' && type.family === 'spatial') return convertShape(type, value);

  const text = asText(from, source, value, server);
  const conversion =
    text && fromText(text, target, source.family === 'set' ? from.members : undefined, server);
  if (!conversion)
    return {
      faults: [blocked(`holds values that cannot be shown to survive as ${label}`, 'TRUE')],
    };
  if (source.name !== 'float') return conversion;
  const hidden: Fault = {
    risk: 'destructive',
    problem: 'holds digits that float does not show',
    where: hasHiddenDigits(value),
  };
  return { ...conversion, faults: [...conversion.faults, hidden] };
}

/**
 * The text column that a value must pass through for the server to convert it as `convert` assumes.
 * Directly, it would take a number for an enum's position, an enum for its position, or a date for
 * digits.
 */
export function intermediateType(from: Column, to: Column): string | undefined {
  const [source, target] = [parseType(from.type), parseType(to.type)];
  const isPlain = ({ family }: ColumnType): boolean => family === 'text' || family === 'binary';
  const isList = ({ family }: ColumnType): boolean => family === 'enum' || family === 'set';
  if ([source, target].some(({ family }) => family === 'spatial' || family === 'other'))
    return undefined;
  if (
    source.family === target.family ||
    (isNumeric(source) && isNumeric(target)) ||
    (isList(source) && isList(target))
  )
    return undefined;
  if (source.family === 'text' || (source.family === 'binary' && target.family === 'text'))
    return undefined;
  // A short column would make the server write a floating-point number with fewer digits.
  if (
    isPlain(target) &&
    source.family !== 'float' &&
    !(source.family === 'coded' && target.family === 'binary')
  )
    return undefined;
  if (source.family === 'json' || largeLimit(source)) return 'longtext';
  const longest = source.family === 'binary' ? capacityOf(source) : longestMember(from);
  return `varchar(${Math.max(255, longest)})`;
}

export function storedAs(column: Column, value: string): string {
  return column.charset
    ? collated(value, { charset: column.charset, collation: column.collation })
    : value;
}

function targetOf(column: Column, server: Server): Target {
  const charset = column.charset ?? charsetOf(server.collation);
  return {
    type: parseType(column.type),
    label: column.type,
    charset,
    collation: column.collation,
    members: column.members ?? [],
  };
}

function fromText(
  text: Text,
  target: Target,
  setMembers: string[] | undefined,
  server: Server,
): Conversion | undefined {
  const { family } = target.type;
  if (family === 'text') return toText(text, target, server);
  if (family === 'binary') return toBinary(text, target);
  if (family === 'enum') return toEnum(text, target);
  if (family === 'set') return toSet(text, target, setMembers);
  return family === 'json' ? toJson(text, server) : parseText(text, target);
}

function asText(column: Column, type: ColumnType, sql: string, server: Server): Text | undefined {
  const { family, name } = type;
  if (!STRING_FAMILIES.includes(family)) {
    const width = widthOf(type);
    return width
      ? {
          sql: `CONVERT(CAST(${sql} AS CHAR) USING ascii)`,
          charset: 'ascii',
          maxChars: width,
          maxBytes: width,
          trimmed: true,
        }
      : undefined;
  }
  if (family === 'json')
    return {
      sql: `CONVERT(${sql} USING utf8mb4)`,
      charset: 'utf8mb4',
      maxChars: 2 ** 32 - 1,
      maxBytes: 2 ** 32 - 1,
    };
  const charset = column.charset ?? 'binary';
  const maxChars = column.members ? longestMember(column) : capacityOf(type);
  const maxBytes = largeLimit(type) ?? maxChars * (server.charsets.get(charset)?.width ?? 4);
  const common = { charset, collation: column.collation, maxChars, maxBytes };
  // In a numeric context, an enum is its position.
  if (column.members)
    return {
      ...common,
      sql: `CONCAT(${sql})`,
      trimmed: true,
      members: family === 'enum' ? column.members : undefined,
    };
  return {
    ...common,
    sql,
    trimmed: name === 'char',
    writable: name !== 'binary' && !column.generated,
  };
}

/** The most characters that a value takes when written out. */
function widthOf(type: ColumnType): number | undefined {
  const { family, name, size = 0 } = type;
  if (family === 'float') return 255;
  if (family === 'coded') return name === 'uuid' ? 36 : 45;
  if (family === 'date' || family === 'time')
    return (name === 'date' || name === 'time' ? 10 : 19) + (size && size + 1);
  const range = isNumeric(type) && family !== 'bit' && rangeOf(type);
  if (!range) return undefined;
  const hasSign = range.min < 0n || (family === 'decimal' && !type.unsigned);
  const fraction = range.scale > 0 ? range.scale + 1 : 0;
  return Number(hasSign) + String(range.max).length + fraction;
}

function longestMember({ type, members = [] }: Column): number {
  return type === 'set'
    ? members.join().length
    : Math.max(0, ...members.map((member) => member.length));
}

function convertShape({ name }: ColumnType, value: string): Conversion {
  if (name === 'geometry') return { faults: [] };
  const shape = `REPLACE(ST_GeometryType(${value}), 'GEOMCOLLECTION', 'GEOMETRYCOLLECTION')`;
  return {
    faults: [blocked(`holds shapes other than ${name}`, `${shape} <> '${name.toUpperCase()}'`)],
  };
}
