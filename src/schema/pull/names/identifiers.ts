import { BUNDLE_DECORATORS } from '../code/entity-file.js';
import { camelCase, pascalCase, wordsOf } from './words.js';

const list = (text: string): string[] => text.trim().split(/\s+/);

/** What an entity file imports, and the globals that it or its compiled form uses. */
const TAKEN_IN_FILES = new Set([
  ...list(`Check Column Entity Exclusion ForeignKey Index JoinColumn JoinTable ManyToMany ManyToOne
    OneToMany OneToOne PrimaryColumn PrimaryGeneratedColumn Relation Unique ViewColumn ViewEntity`),
  ...list('Array BigInt Boolean Buffer Date Function Number Object Promise Reflect String Symbol'),
  ...BUNDLE_DECORATORS,
]);

/** Windows refuses files of these names. */
const DEVICE = /^(con|prn|aux|nul|com\d|lpt\d)$/i;

const KEYWORDS = new Set(
  list(`arguments await break case catch class const continue debugger default delete do else enum
    eval export extends false finally for function if implements import in instanceof interface let
    new null package private protected public return static super switch this throw true try typeof
    var void while with yield`),
);

const STARTS_IDENTIFIER = /^\p{ID_Start}/u;

export function className(words: string[]): string {
  const name = pascalCase(words);
  if (!STARTS_IDENTIFIER.test(name)) return `Table${name}`;
  return TAKEN_IN_FILES.has(name) || DEVICE.test(name) ? `${name}Record` : name;
}

export function propertyName(words: string[]): string {
  const name = camelCase(words) || 'column';
  if (!STARTS_IDENTIFIER.test(name)) return `_${name}`;
  // Every object has these, so TypeORM would take the inherited member for a value.
  return name in Object.prototype ? `${name}Value` : name;
}

/** For the function that names the other side of a relation. */
export function parameterName(ownClass: string): string {
  const name = propertyName(wordsOf(ownClass));
  return KEYWORDS.has(name) ? 'row' : name;
}

export function fileStem(ownClass: string): string {
  return wordsOf(ownClass).join('-');
}

/** Hands out each name once. */
export class Namespace {
  readonly #taken = new Set<string>();
  readonly #keyOf: (name: string) => string;

  /** Names with the same key count as the same. */
  constructor(keyOf = (name: string): string => name) {
    this.#keyOf = keyOf;
  }

  /** The first of these names that is free, or else the first with a number. */
  claim(preferred: string, ...others: string[]): string {
    const isFree = (name: string): boolean => !this.#taken.has(this.#keyOf(name));
    let name = [preferred, ...others].find(isFree) ?? preferred;
    for (let number = 2; !isFree(name); number++) name = `${preferred}${number}`;
    this.#taken.add(this.#keyOf(name));
    return name;
  }
}
