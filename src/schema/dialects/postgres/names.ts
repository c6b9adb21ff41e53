import { doubleQuote, quotePath, splitPath } from '../../model/sql-text.js';

/**
 * Names things as statements need them: with their schema, unless it is the connection's current
 * one.
 */
export class Names {
  readonly current: string;
  readonly others: ReadonlySet<string>;

  constructor(current: string, schemas: string[]) {
    this.current = current;
    this.others = new Set(schemas.filter((schema) => schema !== current));
  }

  path(schema: string | undefined, name: string): string {
    return !schema || schema === this.current ? name : `${schema}.${name}`;
  }

  split(path: string): { namespace?: string; name: string } {
    return splitPath(path, this.others);
  }

  readonly quote = (path: string): string => quotePath(path, this.others, doubleQuote);

  /** An index, sequence or type in the schema of a table, as SQL. */
  beside(table: string, name: string): string {
    return this.qualified(this.split(table).namespace, name);
  }

  qualified(schema: string | undefined, name: string): string {
    return !schema || schema === this.current
      ? doubleQuote(name)
      : `${doubleQuote(schema)}.${doubleQuote(name)}`;
  }

  /** The name that `serial` gives its sequence. TypeORM knows such a column by it. */
  usualSequence(table: string, column: string): string {
    return `${this.split(table).name}_${column}_seq`;
  }
}
