import { quote } from '../dialects/mysql/sql.js';
import { prefixed, shortHash } from '../model/scratch-names.js';
import { constraintNamesIn } from '../statements/clauses.js';
import type { TableMention, TableName } from '../statements/cursor.js';
import type { Definition } from '../statements/definition.js';
import type { Source } from '../statements/sources.js';
import { textOf, type Token } from '../statements/tokens.js';
import type { Catalog, Located } from './catalog.js';
import type { Place } from './place.js';

/** A statement, and what is known about the names in it. */
export interface Original {
  definition: Definition;
  /** The database of the names that state none. */
  database: string;
  /** The tables that its query reads, of those that have a copy. */
  sources: Source[];
}

/**
 * Turns a statement on real tables into the same one on scratch tables. Every table that it acts
 * on is replaced by a full scratch name, whatever database the statement gave it.
 */
export class Translator {
  readonly #place: Place;
  readonly #catalog: Catalog;
  readonly #home: string;
  /** The real names of the tables and constraints that have another in the scratch. */
  readonly #realNames = new Map<string, string>();

  constructor(place: Place, catalog: Catalog, home: string) {
    this.#place = place;
    this.#catalog = catalog;
    this.#home = home;
  }

  /** Also serves for constraints, whose names are unique in a database as those of tables are. */
  nameOf({ database, name }: Located): string {
    const [own, home] = [this.#catalog.fold(database), this.#catalog.fold(this.#home)];
    const namespace = own === home ? '' : `${shortHash(own).slice(0, 6)}_`;
    const scratchName = prefixed(this.#place.prefix + namespace, name);
    if (scratchName !== name) this.#realNames.set(scratchName, name);
    return scratchName;
  }

  pathOf(table: Located): string {
    return `${quote(this.#place.database)}.${quote(this.nameOf(table))}`;
  }

  /** Puts the real names back into what the server said about scratch tables. */
  restore(text: string): string {
    const { database, prefix } = this.#place;
    let restored = text.replaceAll(database, () => this.#home);
    const longestFirst = [...this.#realNames].sort(([a], [b]) => b.length - a.length);
    for (const [scratch, real] of longestFirst) restored = restored.replaceAll(scratch, () => real);
    return prefix ? restored.replaceAll(prefix, '') : restored;
  }

  async translate({ definition, database, sources }: Original): Promise<string> {
    const tokens = definition.tokens.map((token) => ({ ...token }));
    const locate = (table: TableName): Located => ({ database, ...table });
    const { subjects, newNames, others } = definition;
    await this.#qualifyFunctions(tokens, definition, database);
    dropDatabaseOfColumns(tokens, sources);
    for (const table of [...subjects, ...newNames, ...others])
      replace(tokens, table, this.pathOf(locate(table)));
    for (const source of sources) {
      const alias = source.hasAlias ? '' : ` AS ${quote(source.name)}`;
      replace(tokens, source, this.pathOf(locate(source)) + alias);
    }
    this.#renameConstraints(tokens, definition, locate(definition.table).database);
    return textOf(tokens);
  }

  #renameConstraints(tokens: Token[], definition: Definition, database: string): void {
    for (const { at, isNew } of constraintNamesIn(definition)) {
      const name = tokens[at]?.name ?? '';
      // DROP CONSTRAINT also drops unique indexes, which keep their names.
      const mayBeIndex = !isNew && tokens[at - 1]?.key === 'CONSTRAINT';
      const isKnown = [...this.#realNames.values()].includes(name) || /_(ibfk|chk)_\d+$/.test(name);
      if (mayBeIndex && !isKnown) continue;
      replace(tokens, { start: at, end: at + 1 }, quote(this.nameOf({ database, name })));
    }
  }

  /** Stored functions are not copied. Creating a view does not run those that it calls. */
  async #qualifyFunctions(tokens: Token[], { verb }: Definition, database: string): Promise<void> {
    if (verb !== 'create-view') return;
    const functions = await this.#catalog.functionsOf(database);
    for (const [index, token] of tokens.entries()) {
      const isCall = tokens[index + 1]?.key === '(' && tokens[index - 1]?.key !== '.';
      if (isCall && functions.has(token.name?.toLowerCase() ?? ''))
        token.text = `${quote(database)}.${token.text}`;
    }
  }
}

function replace(tokens: Token[], span: Pick<TableMention, 'start' | 'end'>, text: string): void {
  for (const [offset, token] of tokens.slice(span.start, span.end).entries())
    Object.assign(token, offset === 0 ? { text, gap: ' ' } : { text: '', gap: '' });
}

/** `shop.item.id` becomes `item.id`, which the alias of the copy answers to. */
function dropDatabaseOfColumns(tokens: Token[], sources: Source[]): void {
  for (const start of tokens.keys()) {
    const isThreePart = tokens[start + 1]?.key === '.' && tokens[start + 3]?.key === '.';
    if (isThreePart && sources.some(({ name }) => name === tokens[start + 2]?.name))
      replace(tokens, { start, end: start + 2 }, '');
  }
}
