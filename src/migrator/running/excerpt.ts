import { anyOf } from '../../support/any-of.js';

/** Statements on accounts, and on links to other servers. */
const MAY_HOLD_PASSWORD = anyOf(
  /\bidentified\s+(by|with|via)\b/,
  /^\s*set\s+password\b/,
  /\bpassword\s*(\(\s*)?e?['$]/,
  /(master|source)_password\s*=/,
  /\bconnection\s*=?\s*'/,
);
const LITERAL = /'(?:[^'\\]|\\[^]|'')*'|"(?:[^"\\]|\\[^]|"")*"|(\$\w*\$)[^]*?\1|['"][^]*/g;

/** One line that identifies a statement to a person. */
export function excerptOf(sql: string): string {
  const start = sql.slice(0, 2000);
  // There are too many syntaxes to pick out the one literal that is the password.
  const line = (MAY_HOLD_PASSWORD.test(start) ? start.replace(LITERAL, "'***'") : start)
    .replace(/[\s\0]+/g, ' ')
    .trim();
  return line.length > 300 ? `${[...line].slice(0, 299).join('')}…` : line;
}

/** The server's message about `sql`. A syntax error quotes the statement from the fault on. */
export function safeMessage(message: string, sql: string): string {
  return MAY_HOLD_PASSWORD.test(sql) ? message.replace(/ (at or )?near ['"][^]*/, '') : message;
}
