import { blocked, lossy, type Conversion, type Fault } from '../../model/dialect.js';
import { capacityOf, largeLimit, type ColumnType } from './column-type.js';
import type { Server } from './server.js';
import { collationSql, literal } from './sql.js';

/** A value seen as text or bytes, and what is known of it without looking. */
export interface Text {
  sql: string;
  /** `binary` for bytes. */
  charset: string;
  collation?: string;
  maxChars: number;
  maxBytes: number;
  /** It cannot end in a space. */
  trimmed?: boolean;
  /** It is the column itself, so a shorter value can be written back. */
  writable?: boolean;
  /** It is one of these. */
  members?: string[];
}

export interface Target {
  type: ColumnType;
  label: string;
  charset: string;
  collation?: string;
  members: string[];
}

const FULL_UNICODE = ['utf8mb4', 'utf16', 'utf16le', 'utf32'];
const BASIC_UNICODE = ['utf8mb3', 'ucs2'];

export function bytes(sql: string): string {
  return `CAST(${sql} AS BINARY)`;
}

export function unicode({ sql, charset }: Pick<Text, 'sql' | 'charset'>): string {
  return charset === 'utf8mb4' ? sql : `CONVERT(${sql} USING utf8mb4)`;
}

export function collated(
  sql: string,
  { charset, collation }: Pick<Target, 'charset' | 'collation'>,
): string {
  return `CONVERT(${sql} USING ${charset})${collation ? ` COLLATE ${collationSql(collation)}` : ''}`;
}

export function toText(text: Text, target: Target, server: Server): Conversion {
  const { sql, charset, writable } = text;
  const { type, label } = target;
  const encoded = charset === target.charset ? sql : `CONVERT(${sql} USING ${target.charset})`;
  const faults = encodingFaults(text, target);
  // Bytes are cut as bytes, which would split characters, so the user must shorten them.
  const cut = (problem: string, where: string, repair: string): Fault =>
    writable && charset !== 'binary' ? lossy(problem, where, repair) : blocked(problem, where);
  let value = encoded;

  const limit = largeLimit(type);
  if (limit === undefined) {
    if (text.maxChars > capacityOf(type)) {
      value = `LEFT(${encoded}, ${type.size})`;
      faults.push(
        cut(
          `holds values longer than ${type.size} characters`,
          `CHAR_LENGTH(${encoded}) > ${type.size}`,
          `LEFT(${sql}, ${type.size})`,
        ),
      );
    }
    if (type.name === 'char' && !text.trimmed) {
      value = `RTRIM(${value})`;
      faults.push(
        lossy(
          `holds values ending in spaces, which ${label} removes`,
          `LENGTH(${encoded}) <> LENGTH(RTRIM(${encoded}))`,
        ),
      );
    }
  } else {
    const width = server.charsets.get(target.charset)?.width ?? 4;
    const keepsBytes =
      charset === target.charset ||
      charset === 'binary' ||
      (charset === 'utf8mb3' && target.charset === 'utf8mb4');
    const mostBytes = Math.min(keepsBytes ? text.maxBytes : Infinity, text.maxChars * width);
    if (mostBytes > limit && !(keepsBytes && type.name === 'longtext')) {
      const withoutExcess = `CHAR_LENGTH(${sql}) + ${limit} - LENGTH(${encoded})`;
      const fitting = `GREATEST(${withoutExcess}, ${Math.floor(limit / width)})`;
      faults.push(
        cut(
          `holds values longer than the ${limit} bytes of ${label}`,
          `LENGTH(${encoded}) > ${limit}`,
          `LEFT(${sql}, ${fitting})`,
        ),
      );
    }
  }
  const isUnchanged = value === sql && text.collation === target.collation;
  return {
    faults,
    value: isUnchanged ? undefined : collated(value === encoded ? sql : value, target),
  };
}

export function toBinary(text: Text, { type, label }: Target): Conversion {
  const { sql, charset } = text;
  const limit = capacityOf(type);
  const faults: Fault[] = [];
  if (!['binary', 'ascii', 'utf8mb3', 'utf8mb4'].includes(charset)) {
    faults.push(
      lossy(
        `holds text whose ${charset} bytes would no longer read as that text`,
        `${bytes(sql)} <> ${bytes(unicode(text))}`,
      ),
    );
  }
  if (text.maxBytes > limit) {
    const tooLong = [
      `holds values longer than ${limit} bytes`,
      `LENGTH(${sql}) > ${limit}`,
    ] as const;
    faults.push(
      text.writable && charset === 'binary'
        ? lossy(...tooLong, `LEFT(${sql}, ${limit})`)
        : blocked(...tooLong),
    );
  }
  if (type.name === 'binary') {
    faults.push(
      lossy(`holds values that ${label} would pad with zero bytes`, `LENGTH(${sql}) < ${limit}`),
    );
    return { faults, value: `CAST(${sql} AS BINARY(${limit}))` };
  }
  // Telling more values apart than before cannot make duplicates.
  return { faults, value: text.maxBytes > limit ? `LEFT(${bytes(sql)}, ${limit})` : undefined };
}

export function toEnum(text: Text, target: Target): Conversion {
  const { members } = target;
  const value = text.collation === target.collation ? undefined : collated(text.sql, target);
  const faults = encodingFaults({ ...text, writable: false }, target);
  if (text.members?.every((member) => members.includes(member))) return { faults, value };
  const where = `${bytes(unicode(text))} NOT IN (${members.map(literal).join(', ')})`;
  return {
    faults: [...faults, blocked(`holds values other than ${members.join(', ')}`, where)],
    value,
  };
}

export function toSet(text: Text, target: Target, oldMembers?: string[]): Conversion {
  const { members } = target;
  const value = text.collation === target.collation ? undefined : collated(text.sql, target);
  const faults = encodingFaults({ ...text, writable: false }, target);
  if (
    oldMembers &&
    oldMembers.join() === members.filter((member) => oldMembers.includes(member)).join()
  )
    return { faults, value };

  const stored = bytes(unicode(text));
  const kept = members.map(
    (member) => `IF(FIND_IN_SET(${bytes(literal(member))}, ${stored}), ${literal(member)}, NULL)`,
  );
  const rewritten = bytes(`CONCAT_WS(',', ${kept.join(', ')})`);
  faults.push(
    blocked(
      `holds values other than lists of ${members.join(', ')}`,
      `LENGTH(${rewritten}) <> LENGTH(${stored})`,
    ),
    lossy(
      'holds lists that would be put in another order',
      `LENGTH(${rewritten}) = LENGTH(${stored}) AND ${rewritten} <> ${stored}`,
    ),
  );
  return { faults, value: collated(rewritten, { charset: 'utf8mb4' }) };
}

export function encodingFaults(text: Text, { charset: target }: Pick<Target, 'charset'>): Fault[] {
  const { sql, charset } = text;
  if (charset === target || charset === 'ascii') return [];
  if (charset === 'binary') {
    const isUtf8 = target.startsWith('utf8');
    const decoded = bytes(`CONVERT(${sql} USING ${target})`);
    const reread = bytes(unicode({ sql: `CONVERT(${sql} USING ${target})`, charset: target }));
    // MySQL 8 lets any byte pass for ASCII in a query, though not into a column.
    const widened = unicode({ sql: `CONVERT(${sql} USING latin1)`, charset: 'latin1' });
    const isText = isUtf8 ? `${decoded} <=> ${sql}` : `LENGTH(${widened}) = LENGTH(${sql})`;
    const same = `${isText} AND ${reread} <=> ${sql}`;
    return [
      blocked(`holds bytes that are not ${isUtf8 ? target : 'plain ASCII'} text`, `NOT (${same})`),
    ];
  }
  const isUnicodeSource = [...FULL_UNICODE, ...BASIC_UNICODE, 'latin1'].includes(charset);
  const hasAllCharacters =
    FULL_UNICODE.includes(target) ||
    (BASIC_UNICODE.includes(target) && !FULL_UNICODE.includes(charset));
  if (isUnicodeSource && hasAllCharacters) return [];
  const roundTrip = `CONVERT(CONVERT(${sql} USING ${target}) USING ${charset})`;
  const fault = [
    `holds characters that ${target} does not have`,
    `NOT (${bytes(roundTrip)} <=> ${bytes(sql)})`,
  ] as const;
  return [text.writable ? lossy(...fault, roundTrip) : blocked(...fault)];
}
