import { blocked, lossy, type Conversion, type Fault } from '../../model/dialect.js';
import type { Column } from '../../model/schema.js';
import { doubleQuote, singleQuote } from '../../model/sql-text.js';

const INTEGER_BITS: Record<string, bigint> = { smallint: 16n, integer: 32n, bigint: 64n };
const TEXT = /^(text|citext|character varying(\(\d+\))?)$/;
const NUMBER = /^(smallint|integer|bigint|real|double precision|numeric(\(.*\))?|boolean)$/;
const MOMENT = /^(date|timestamp.* zone)$/;

/**
 * The server's own cast is the judge: a value survives when it reads the same afterwards.
 * A value that the cast rejects makes the check fail, which blocks the step.
 */
export function convert(from: Column, to: Column, value: string): Conversion {
  const collated = (sql: string): string =>
    to.collation ? `${sql} COLLATE ${doubleQuote(to.collation)}` : sql;
  if (isWidening(from, to))
    return { faults: [], value: from.collation === to.collation ? undefined : collated(value) };
  const isList = to.type.endsWith('[]');
  if (
    isList !== from.type.endsWith('[]') ||
    [from.type, to.type].some((type) => type.startsWith('bytea'))
  ) {
    return {
      faults: [blocked(`holds values that cannot be shown to survive as ${to.type}`, 'TRUE')],
    };
  }
  if (to.members) return toEnum(from, to.members, value, isList);

  const result = cast(from, to, value);
  const limits = limitsOf(from, to.type, value);
  const guarded = (sql: string): string =>
    limits.length > 0
      ? `CASE ${limits.map(({ where }) => `WHEN ${where} THEN NULL`).join(' ')} ELSE ${sql} END`
      : sql;
  const [problem, differs] = difference(from, to, value, result);
  return {
    faults: [...limits, lossy(problem, guarded(differs))],
    value: collated(`(${guarded(result)})`),
  };
}

/**
 * Whether every value of one type is a value of the other, so that the server needs no USING
 * clause.
 */
export function isWidening(from: Column, to: Column): boolean {
  if (from.members || to.members)
    return from.type === to.type && from.members?.join('\0') === to.members?.join('\0');
  if (from.type === to.type) return true;
  const [[size, scale = 0], [newSize, newScale = 0]] = [numbersIn(from.type), numbersIn(to.type)];
  if (TEXT.test(from.type) && TEXT.test(to.type)) {
    return to.type !== 'citext' && (newSize ?? Infinity) >= (size ?? Infinity);
  }
  const [bits, newBits] = [INTEGER_BITS[from.type], INTEGER_BITS[to.type]];
  if (bits && newBits) return newBits >= bits;
  const digits = bits
    ? String(2n ** (bits - 1n)).length
    : from.type.startsWith('numeric') && size && size - scale;
  if (/^numeric(\(.*\))?$/.test(to.type) && typeof digits === 'number')
    return !newSize || (newSize - newScale >= digits && newScale >= scale);
  const bare = (type: string): string => type.replace(/\(\d+\)/, '');
  return (
    from.type.startsWith('time') &&
    bare(from.type) === bare(to.type) &&
    (newSize ?? 6) >= (size ?? 6)
  );
}

/** The expression that the change itself uses, so the checks judge what will really happen. */
export function cast(from: Column, to: Column, value: string): string {
  const { type } = to;
  if (NUMBER.test(from.type) && NUMBER.test(type)) {
    return type === 'boolean'
      ? `(${exact(from.type, value)} <> 0)`
      : `${exact(from.type, value)}::${type}`;
  }
  if (MOMENT.test(from.type) && MOMENT.test(type)) return `${value}::${type}`;
  if (type.endsWith('[]')) return `${value}::text[]::${type}`;
  return INTEGER_BITS[type] ? `${exact(from.type, value)}::${type}` : `${value}::text::${type}`;
}

/** By way of text, because the direct cast of a floating-point number keeps only 15 digits. */
function exact(type: string, value: string): string {
  return type === 'boolean' ? `${value}::integer` : `${value}::text::numeric`;
}

function difference(
  from: Column,
  to: Column,
  value: string,
  result: string,
): [problem: string, where: string] {
  if (NUMBER.test(from.type) && NUMBER.test(to.type)) {
    return [
      `holds numbers that ${to.type} would round`,
      `${exact(to.type, result)} <> ${exact(from.type, value)}`,
    ];
  }
  if (MOMENT.test(from.type) && MOMENT.test(to.type))
    return [`holds times that ${to.type} would not keep`, `${result}::${from.type} <> ${value}`];
  if (to.type === 'jsonb') {
    const length = (sql: string): string => `length(regexp_replace(${sql}::text, '\\s', '', 'g'))`;
    return [
      'holds JSON that jsonb would rewrite beyond spacing and the order of keys',
      `${length(result)} <> ${length(value)}`,
    ];
  }
  const [size] = numbersIn(to.type);
  const problem =
    TEXT.test(to.type) && size
      ? `holds values longer than ${size} characters`
      : `holds values that ${to.type} would write differently`;
  return [problem, `${result}::text COLLATE "C" <> ${value}::text COLLATE "C"`];
}

/** The commonest reasons for a cast to fail, asked in a way that can name the rows. */
function limitsOf(from: Column, type: string, value: string): Fault[] {
  if (!NUMBER.test(type) || type === 'boolean') return [];
  const isNumber = NUMBER.test(from.type)
    ? undefined
    : `${value}::text ~ '^\\s*[-+]?([0-9]+[.]?[0-9]*|[.][0-9]+)([eE][-+]?[0-9]{1,3})?\\s*$'`;
  const faults = isNumber ? [blocked('holds values that are not numbers', `NOT ${isNumber}`)] : [];
  const bits = INTEGER_BITS[type];
  const [size, scale = 0] = numbersIn(type);
  const rounded = `round(${exact(from.type, value)}, ${scale})`;
  const outside = bits
    ? `${rounded} NOT BETWEEN ${-(2n ** (bits - 1n))} AND ${2n ** (bits - 1n) - 1n}`
    : size && `abs(${rounded}) >= 1e${size - scale}`;
  if (outside)
    faults.push(
      blocked(
        `holds numbers outside the range of ${type}`,
        isNumber ? `CASE WHEN ${isNumber} THEN ${outside} END` : outside,
      ),
    );
  return faults;
}

/** The type may not exist yet, so its values are checked as text. */
function toEnum(from: Column, members: string[], value: string, isList: boolean): Conversion {
  const text = `${value}::text${isList ? '[]' : ''}`;
  if (from.members?.every((member) => members.includes(member))) return { faults: [] };
  const allowed = `ARRAY[${members.map(singleQuote).join(', ')}]::text[]`;
  const where = isList
    ? `NOT array_remove(${text}, NULL) <@ ${allowed}`
    : `${text} <> ALL(${allowed})`;
  return { faults: [blocked(`holds values other than ${members.join(', ')}`, where)], value: text };
}

function numbersIn(type: string): (number | undefined)[] {
  return /\(([\d,]+)\)/.exec(type)?.[1]?.split(',').map(Number) ?? [];
}
