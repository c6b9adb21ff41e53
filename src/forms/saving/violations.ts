import { causesOf } from '../../support/bundle-error.js';

export type Violation =
  'duplicate' | 'reference' | 'value' | 'check' | 'missing' | 'changed' | 'trigger' | 'geometry';

/**
 * Above 1900 a number may mean one thing to MySQL and another to MariaDB. Where it does, the
 * SQLSTATE tells them apart.
 */
const MYSQL_ERRORS: readonly (readonly [errno: number, Violation, sqlState?: string])[] = [
  [1020, 'changed'], // ER_CHECKREAD, from MariaDB's innodb_snapshot_isolation
  [1048, 'missing'], // ER_BAD_NULL_ERROR
  [1062, 'duplicate'], // ER_DUP_ENTRY
  [1216, 'reference'], // ER_NO_REFERENCED_ROW
  [1217, 'reference'], // ER_ROW_IS_REFERENCED
  [1264, 'value'], // ER_WARN_DATA_OUT_OF_RANGE
  [1265, 'value'], // WARN_DATA_TRUNCATED
  [1292, 'value'], // ER_TRUNCATED_WRONG_VALUE
  [1364, 'missing'], // ER_NO_DEFAULT_FOR_FIELD
  [1366, 'value'], // ER_TRUNCATED_WRONG_VALUE_FOR_FIELD
  [1406, 'value'], // ER_DATA_TOO_LONG
  [1416, 'geometry'], // ER_CANT_CREATE_GEOMETRY_OBJECT
  [1451, 'reference'], // ER_ROW_IS_REFERENCED_2
  [1452, 'reference'], // ER_NO_REFERENCED_ROW_2
  [1586, 'duplicate'], // ER_DUP_ENTRY_WITH_KEY_NAME
  [1644, 'trigger'], // ER_SIGNAL_EXCEPTION
  [3037, 'geometry'], // MySQL: ER_GIS_INVALID_DATA
  [3140, 'value'], // MySQL: ER_INVALID_JSON_TEXT
  [3616, 'geometry'], // MySQL: ER_LONGITUDE_OUT_OF_RANGE
  [3617, 'geometry'], // MySQL: ER_LATITUDE_OUT_OF_RANGE
  [3819, 'check'], // MySQL: ER_CHECK_CONSTRAINT_VIOLATED
  [4025, 'check', '23000'], // MariaDB: ER_CONSTRAINT_FAILED. On MySQL it is about a tablespace.
];

/** PostgreSQL's and SQLite's codes. */
const OTHER_ERRORS: readonly (readonly [Violation, ...codes: string[]])[] = [
  ['duplicate', '23505', 'SQLITE_CONSTRAINT_UNIQUE', 'SQLITE_CONSTRAINT_PRIMARYKEY'],
  ['reference', '23503', '23001', 'SQLITE_CONSTRAINT_FOREIGNKEY'],
  ['value', '22001', '22003', '22007', '22008', '22P02', '22P05'],
  ['check', '23514', '23P01', 'SQLITE_CONSTRAINT_CHECK'],
  ['trigger', 'P0001', 'SQLITE_CONSTRAINT_TRIGGER'],
  ['missing', '23502', 'SQLITE_CONSTRAINT_NOTNULL'],
];

/** What the driver itself threw. */
export function driverErrorOf(error: unknown): Record<string, unknown> {
  return causesOf(error).at(-1) ?? {};
}

export function violationOf(error: unknown): Violation | undefined {
  const { errno, sqlState, code, message } = driverErrorOf(error);
  // SQLite reports ON DELETE RESTRICT under a trigger's code.
  if (code === 'SQLITE_CONSTRAINT_TRIGGER' && String(message).startsWith('FOREIGN KEY'))
    return 'reference';
  const ofMysql = MYSQL_ERRORS.find(
    ([number, , state = sqlState]) => number === errno && state === sqlState,
  );
  return ofMysql?.[1] ?? OTHER_ERRORS.find(([, ...codes]) => codes.includes(String(code)))?.[0];
}
