import { quote } from '../dialects/mysql/sql.js';
import type { Token } from './tokens.js';

export interface TableName {
  /** Absent for the session's own database. */
  database?: string;
  name: string;
}

/** A table where a statement names it. `end` is the position after its last token. */
export interface TableMention extends TableName {
  start: number;
  end: number;
}

/** Reads tokens from left to right. */
export class Cursor {
  readonly #tokens: Token[];
  position: number;

  constructor(tokens: Token[], position = 0) {
    this.#tokens = tokens;
    this.position = position;
  }

  get key(): string | undefined {
    return this.#tokens[this.position]?.key;
  }

  get rest(): Token[] {
    return this.#tokens.slice(this.position);
  }

  /** Moves past the first of these phrases that comes next, and says whether one did. */
  take(...phrases: string[]): boolean {
    const words = phrases
      .map((phrase) => phrase.split(' '))
      .find((keys) => keys.every((key, ahead) => this.#tokens[this.position + ahead]?.key === key));
    this.position += words?.length ?? 0;
    return words !== undefined;
  }

  /** Moves past the next occurrence of a keyword. */
  takeThrough(key: string): boolean {
    const offset = this.rest.findIndex((token) => token.key === key);
    this.position += offset + 1;
    return offset >= 0;
  }

  takeName(): string | undefined {
    const name = this.#tokens[this.position]?.name;
    if (name !== undefined) this.position++;
    return name;
  }

  /** A list such as `(a, b)`. */
  takeNames(): string[] {
    const names: string[] = [];
    while (this.take(names.length === 0 ? '(' : ',')) names.push(this.takeName() ?? '');
    this.take(')');
    return names;
  }

  takeTable(): TableMention | undefined {
    const start = this.position;
    const first = this.takeName();
    if (first === undefined) return undefined;
    if (!this.take('.')) return { name: first, start, end: this.position };
    const name = this.takeName();
    return name === undefined ? undefined : { database: first, name, start, end: this.position };
  }
}

export function quoteTable({ database, name }: TableName): string {
  return database === undefined ? quote(name) : `${quote(database)}.${quote(name)}`;
}
