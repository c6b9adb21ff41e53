/** TypeScript source as a tree. Text from a database enters it only as data, through `toCode`. */
export type Code = Source | Text | Group | Prefixed;

interface Source {
  kind: 'source';
  source: string;
}

interface Text {
  kind: 'text';
  text: string;
}

export interface Group {
  kind: 'call' | 'list' | 'object';
  open: string;
  items: Code[];
  close: string;
}

/** A property, or an arrow function. */
interface Prefixed {
  kind: 'prefixed';
  prefix: string;
  value: Code;
}

export type Value = string | number | boolean | Expression | Value[] | Options;

/** An option that is undefined is left out. */
export interface Options {
  [name: string]: Value | undefined;
}

/** Code among the values. It is a class so that no data can pass for it. */
export class Expression {
  readonly code: Code;

  constructor(code: Code) {
    this.code = code;
  }
}

export interface Decorator {
  name: string;
  args: Value[];
}

/** Leaves out undefined arguments, and options that state nothing. */
export function decorator(name: string, ...given: (Value | undefined)[]): Decorator {
  const args = given.filter((value): value is Value => value !== undefined && !isEmpty(value));
  return { name, args };
}

export function isEmpty(value: Value): boolean {
  if (!isOptions(value)) return false;
  for (const name in value) if (value[name] !== undefined) return false;
  return true;
}

/** Only for identifiers that the pull has made itself. */
export function source(text: string): Expression {
  return new Expression({ kind: 'source', source: text });
}

/** `() => 'text'`, which is how TypeORM is given SQL. */
export function sqlFunction(text: string): Expression {
  return new Expression({ kind: 'prefixed', prefix: '() => ', value: toCode(text) });
}

export function callOf({ name, args }: Decorator): Group {
  return { kind: 'call', open: `@${name}(`, items: args.map(toCode), close: ')' };
}

function toCode(value: Value): Code {
  if (value instanceof Expression) return value.code;
  if (typeof value === 'string') return { kind: 'text', text: value };
  if (typeof value !== 'object') return { kind: 'source', source: String(value) };
  if (Array.isArray(value))
    return { kind: 'list', open: '[', items: value.map(toCode), close: ']' };
  const items: Code[] = [];
  for (const name of Object.keys(value)) {
    const option = value[name];
    if (option !== undefined)
      items.push({ kind: 'prefixed', prefix: keyOf(name), value: toCode(option) });
  }
  return { kind: 'object', open: '{', items, close: '}' };
}

function keyOf(name: string): string {
  // Written plainly, this key would set the object's prototype.
  if (name === '__proto__') return `[${stringLiteral(name)}]: `;
  return `${/^[a-z_$][\w$]*$/i.test(name) ? name : stringLiteral(name)}: `;
}

function isOptions(value: Value): value is Options {
  return typeof value === 'object' && !Array.isArray(value) && !(value instanceof Expression);
}

const NEEDS_NO_ESCAPE = /^[\w ]*$/;
const SHORT_ESCAPES: Record<string, string> = { '\n': '\\n', '\r': '\\r', '\t': '\\t' };

/** Makes visible whatever could end a line, steer a terminal or reorder the text around it. */
export function escapeInvisible(text: string): string {
  return text.replace(
    /[\p{Cc}\p{Cf}\p{Cs}\p{Zl}\p{Zp}]/gu,
    (character) => SHORT_ESCAPES[character] ?? `\\u{${character.codePointAt(0)?.toString(16)}}`,
  );
}

export function stringLiteral(text: string): string {
  if (NEEDS_NO_ESCAPE.test(text)) return `'${text}'`;
  const prefersDouble = text.split("'").length > text.split('"').length;
  const quote = prefersDouble ? '"' : "'";
  const escaped = text.replaceAll('\\', '\\\\').replaceAll(quote, `\\${quote}`);
  return quote + escapeInvisible(escaped) + quote;
}
