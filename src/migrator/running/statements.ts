import { isMysqlFamily, type Platform } from '../../orm/sql/platform.js';
import { anyOf } from '../../support/any-of.js';

/**
 * `session` lasts only as long as the connection. `rows` and `schema` succeed or fail as a whole.
 * `other` may do anything, and may stop halfway.
 */
export type StatementKind =
  'read' | 'session' | 'begin' | 'end' | 'lock' | 'unlock' | 'rows' | 'schema' | 'other';

const MYSQL_QUOTED =
  /'(?:[^'\\]|\\[^])*'|"(?:[^"\\]|\\[^])*"|`[^`]*`|--\s.*|#.*|\/\*M?!\d*|\*\/|\/\*[^]*?\*\//g;
const STANDARD_QUOTED =
  /\bE'(?:[^'\\]|\\[^])*'|'[^']*'|"[^"]*"|`[^`]*`|(\$(?:[a-z_]\w*)?\$)[^]*?\1|--.*|\/\*[^]*?\*\//gi;

/**
 * The statement at the same length, with comments blanked and whatever is quoted replaced by
 * underscores.
 */
export function maskQuoted(sql: string, platform: Platform): string {
  const quoted = isMysqlFamily(platform) ? MYSQL_QUOTED : STANDARD_QUOTED;
  return sql.replace(quoted, (text) => (/^[-#/*]/.test(text) ? ' ' : '_').repeat(text.length));
}

const STORED_PROGRAM = /^create\b[^(]*\b(trigger|procedure|function|event)\b/i;

const UNPREDICTABLE = anyOf(
  /;\s*\S/,
  /^begin\s+not\b/,
  /^set\s+(statement|global|persist|password)\b/,
  /^select\b[^]*\binto\s+[^@\s]/,
  /^drop\s+(table|view)\b[^]*,/,
);
const CHANGES_ROWS = anyOf(
  /^(insert|update|delete|replace|merge)\b/,
  /^with\b[^]*\b(insert\s+into|(?<!for\s+)update|delete\s+from)\b/,
);

/** The first match decides. */
const KINDS: [RegExp, StatementKind][] = [
  [STORED_PROGRAM, 'schema'],
  [UNPREDICTABLE, 'other'],
  [CHANGES_ROWS, 'rows'],
  [
    /^(select|with|values|table|show|describe|desc|explain(?!\s+analyze))\b|^pragma\b[^=]*$/i,
    'read',
  ],
  [/^(start\s+transaction|begin)\b/i, 'begin'],
  [/^(commit|end|rollback(?![^]*\bto\b))\b/i, 'end'],
  [/^(set|use|pragma|savepoint|release|rollback|prepare|deallocate)\b/i, 'session'],
  [/^(create|drop)\s+temp(orary)?\b/i, 'session'],
  [/^lock\s+tables?\b/i, 'lock'],
  [/^unlock\s+tables?\b/i, 'unlock'],
  [/^(create|alter|drop|rename|truncate|comment)\b/i, 'schema'],
];

export function kindOf(sql: string, platform: Platform): StatementKind {
  const text = maskQuoted(sql, platform).replace(/^[\s(]+/, '');
  return KINDS.find(([pattern]) => pattern.test(text))?.[1] ?? 'other';
}

export function isChange(kind: StatementKind): boolean {
  return kind === 'rows' || kind === 'schema' || kind === 'other';
}

const BEFORE_THE_TABLE = anyOf(
  /(?:create|alter|drop|rename)\s+table/,
  /(?:create(?:\s+or\s+replace)?|drop)\s+view/,
  /(?:create(?:\s+\w+)?|drop)\s+index\s+\S+\s+on/,
);
const UNQUALIFIED_TABLE = /(?:if\s+(?:not\s+)?exists\s+)?([\w$]+)(?![\w$]|\s*\.)/;
const CHANGES_ONE_TABLE = new RegExp(
  String.raw`^\s*(?:${BEFORE_THE_TABLE.source})\s+${UNQUALIFIED_TABLE.source}`,
  'di',
);
const LEAVES_NO_TRACE = /\b(partition|tablespace)\b|^\s*rename\b[^]*,/i;

/** The table whose definition shows whether this statement took effect, if there is one. */
export function targetOf(sql: string, platform: Platform): string | undefined {
  const masked = maskQuoted(sql, platform);
  const span = CHANGES_ONE_TABLE.exec(masked)?.indices?.[1];
  if (!span || LEAVES_NO_TRACE.test(masked)) return undefined;
  return sql
    .slice(...span)
    .replace(/^([`"])([^]*)\1$/, (_all, quote: string, name: string) =>
      name.replaceAll(quote + quote, quote),
    );
}
