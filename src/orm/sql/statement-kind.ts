/**
 * - `read` changes nothing and may be repeated.
 * - `session` changes no rows but belongs to its connection: SET, a locking read.
 * - `write` may change rows. Whatever is not recognised counts as one.
 * - `schema` makes MySQL commit the open transaction.
 * - `control` starts or ends a transaction; `savepoint` works within one.
 */
export type StatementKind = 'read' | 'session' | 'write' | 'schema' | 'control' | 'savepoint';

const LEADING_NOISE = /^(?:[\s(]|\/\*M?!\d*|\/\*[^]*?\*\/|(?:--|#)[^\n]*)+/;
const LOCKING = /\b(?:FOR (?:NO KEY |KEY )?(?:UPDATE|SHARE)|LOCK IN SHARE MODE)\b/i;
const LOCK_CLAUSE_LENGTH = 120;
const WRITING = /\b(?:INSERT|UPDATE|DELETE|MERGE)\b/i;

const KINDS: [RegExp, StatementKind][] = [
  [/^(?:INSERT|UPDATE|DELETE)\b/i, 'write'],
  [/^(?:SAVEPOINT|RELEASE|ROLLBACK\s+(?:(?:WORK|TRANSACTION)\s+)?TO)\b/i, 'savepoint'],
  [/^(?:START\s+TRANSACTION|BEGIN(?!\s+NOT\b)|COMMIT|END|ROLLBACK|ABORT|XA)\b/i, 'control'],
  [/^SET\s+(?:SESSION\s+|@@(?:SESSION\.)?)?autocommit\b/i, 'control'],
  [/^(?:SHOW|EXPLAIN(?!\s+\(?ANALYZE)|DESCRIBE|DESC|VALUES|TABLE)\b/i, 'read'],
  [/^(?:SET(?!\s+STATEMENT\b)|PRAGMA|USE)\b/i, 'session'],
  [/^(?:CREATE|DROP)\s+(?:OR\s+REPLACE\s+)?TEMP(?:ORARY)?\b/i, 'session'],
  [/^(?:ALTER|CREATE|DROP|RENAME|TRUNCATE|GRANT|REVOKE)\b/i, 'schema'],
  [/^(?:LOCK|ANALYZE|OPTIMIZE|REPAIR|CHECK|FLUSH)\b/i, 'schema'],
];

/** MariaDB's way of setting a variable for the one statement that follows. */
const SETTING = /^SET STATEMENT \w+ = \w+ FOR /;

export function withoutLeadingComments(sql: string): string {
  return sql.replace(LEADING_NOISE, '').replace(SETTING, '');
}

export function statementKind(sql: string): StatementKind {
  // Nearly every statement starts in one of these ways, and is spared the patterns.
  if (sql.startsWith('SELECT ')) return kindOfSelect(sql);
  if (sql.startsWith('UPDATE ') || sql.startsWith('INSERT ') || sql.startsWith('DELETE '))
    return 'write';
  if (sql === 'START TRANSACTION' || sql === 'COMMIT') return 'control';

  const text = withoutLeadingComments(sql);
  if (/^SELECT\b/i.test(text)) return kindOfSelect(text);
  if (/^WITH\b/i.test(text)) return WRITING.test(text) ? 'write' : 'read';
  return KINDS.find(([pattern]) => pattern.test(text))?.[1] ?? 'write';
}

function kindOfSelect(sql: string): StatementKind {
  return LOCKING.test(sql.slice(-LOCK_CLAUSE_LENGTH)) ? 'session' : 'read';
}

export function changesData(kind: StatementKind): boolean {
  return kind === 'write' || kind === 'schema';
}

/**
 * Whether a refusal means that none of it ran. A procedure or a second statement may fail halfway.
 */
export function isAllOrNothing(sql: string): boolean {
  const isSingle = !/;\s*\S/.test(sql);
  const text = withoutLeadingComments(sql);
  return isSingle && /^(?:SELECT|WITH|INSERT|REPLACE|UPDATE|DELETE)\b/i.test(text);
}
