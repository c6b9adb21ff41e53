import type { Check, Table } from '../../model/schema.js';
import { mentions } from '../../model/sql-text.js';
import { quote } from './sql.js';

const QUOTED = /'(?:[^'\\]|\\.|'')*'|`(?:[^`]|``)*`|"(?:[^"\\]|\\.|"")*"/gs;

/**
 * TypeORM documents checks with double quotes around columns, which MySQL would read as text. So
 * what names a column is taken as that column, and the rest stays text.
 */
export function withMysqlQuotes(check: Check, { columns }: Table): Check {
  const names = new Set(columns.map(({ name }) => name.toLowerCase()));
  const requote = (isColumn: (name: string) => boolean): string =>
    check.expression.replace(QUOTED, (quoted) => {
      const name = quoted.slice(1, -1).replaceAll('""', '"');
      return quoted.startsWith('"') && isColumn(name) ? quote(name) : quoted;
    });

  let expression = requote((name) => names.has(name.toLowerCase()));
  // A check that reads no column has misspelt one. As a name, the server will refuse it.
  if (!columns.some(({ name }) => mentions(expression, name))) expression = requote(() => true);
  // A check that was once created as it was written has this name too, and another meaning.
  return expression === check.expression ? check : { ...check, expression, hashed: false };
}
