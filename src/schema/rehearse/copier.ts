import type { QueryRunner } from 'typeorm';
import { messageOf } from '../../support/bundle-error.js';
import { queryRow } from '../dialects/mysql/server.js';
import { quote } from '../dialects/mysql/sql.js';
import { clausesOf, constraintNamesIn, readColumnClause } from '../statements/clauses.js';
import { readDefinition, type Definition } from '../statements/definition.js';
import { isAnswer, isDenied } from '../statements/server-errors.js';
import { sourcesIn, type Source } from '../statements/sources.js';
import { hasName, type Syntax } from '../statements/tokens.js';
import type { Catalog, Located } from './catalog.js';
import { assertContained, CannotRehearse } from './containment.js';
import type { Translator } from './translator.js';

export interface CopierParts {
  /** On the real database. */
  real: QueryRunner;
  scratch: QueryRunner;
  catalog: Catalog;
  translator: Translator;
  syntax: Syntax;
}

const SYSTEM_DATABASE = /^(information_schema|performance_schema|mysql|sys)$/i;
/** What ties a definition to its server, and has no bearing on what can be done with it. */
const LOCAL_DETAILS = [
  /(?<=^CREATE (ALGORITHM=\S+ )?)DEFINER=`[^`]*`(@`[^`]*`)? /,
  /\/\*!50100 TABLESPACE \S+ \*\/| TABLESPACE = `[^`]*`/g,
  / (DATA|INDEX) DIRECTORY ?= ?'[^']*'/g,
];
/** A table may be older than the rules of the session, and its parents are copied only on need. */
const RELAX = `SET @mode_before_copy = @@sql_mode, @keys_before_copy = @@foreign_key_checks,
  SESSION sql_mode = 'NO_ENGINE_SUBSTITUTION', SESSION foreign_key_checks = 0`;
const RESTORE = 'SET SESSION sql_mode = @mode_before_copy, foreign_key_checks = @keys_before_copy';

/** Copies the structure of a real table or view to the scratch when a statement first needs it. */
export class Copier {
  readonly #parts: CopierParts;
  /** The tables for which the scratch now has the last word, whether or not it has them. */
  readonly #settled = new Set<string>();
  readonly #standIns = new Set<string>();

  constructor(parts: CopierParts) {
    this.#parts = parts;
  }

  /** Goes on as if the real database did not have this table. */
  ignore(table: Located): void {
    this.#settled.add(this.#parts.catalog.idOf(table));
  }

  isSettled(table: Located): boolean {
    return this.#settled.has(this.#parts.catalog.idOf(table));
  }

  /** Whether a view's query was refused when it was copied. */
  isStandIn(view: Located): boolean {
    return this.#standIns.has(this.#parts.catalog.idOf(view));
  }

  /** Copies what a statement depends on, and gives the statement for the scratch. */
  async prepare(definition: Definition, database: string): Promise<string> {
    const { catalog, translator } = this.#parts;
    const { subjects, newNames, others, tokens } = definition;
    assertContained(definition, await catalog.functionsOf(database));
    for (const table of [...subjects, ...newNames, ...others])
      await this.copy({ database, ...table });
    for (const table of subjects) await this.#copyNeighbours({ database, ...table }, definition);
    // The server objects to a name that is taken only if the table that took it is there.
    for (const { at } of constraintNamesIn(definition)) {
      const owner = await catalog.ownerOf(database, tokens[at]?.name ?? '');
      if (owner) await this.copy(owner);
    }
    const sources = await this.#copySources(definition, database);
    return translator.translate({ definition, database, sources });
  }

  async copy(table: Located): Promise<void> {
    if (this.isSettled(table)) return;
    const type = await this.#parts.catalog.typeOf(table);
    this.ignore(table);
    try {
      if (type) await this.#create(table);
    } catch (error) {
      const isBrokenView = type === 'VIEW' && isAnswer(error) && !isDenied(error);
      if (isBrokenView) return this.#createBrokenView(table);
      this.#settled.delete(this.#parts.catalog.idOf(table));
      if (!isAnswer(error)) throw error;
      const reason = this.#parts.translator.restore(messageOf(error));
      throw new CannotRehearse(`${table.name} could not be copied (${reason})`);
    }
  }

  async #create({ database, name }: Located): Promise<void> {
    const { real, scratch, translator, syntax } = this.#parts;
    const row = await queryRow(real, `SHOW CREATE TABLE ${quote(database)}.${quote(name)}`);
    const shown = row['Create Table'] ?? row['Create View'] ?? '';
    const text = LOCAL_DETAILS.reduce((sql, detail) => sql.replace(detail, ''), shown);
    const definition = readDefinition(text, syntax);
    if (!definition) throw new CannotRehearse(`the definition of ${name} is not understood`);
    assertContained(definition, new Set());
    const sources = await this.#copySources(definition, database);
    const sql = await translator.translate({ definition, database, sources });
    await scratch.query(RELAX);
    await scratch.query(sql).finally(() => scratch.query(RESTORE));
  }

  /** It can be dropped or replaced, and nothing can be read from it. */
  async #createBrokenView(view: Located): Promise<void> {
    const { scratch, catalog, translator } = this.#parts;
    this.#standIns.add(catalog.idOf(view));
    await scratch.query(`CREATE VIEW ${translator.pathOf(view)} AS SELECT 1 AS broken`);
  }

  async #copySources({ tokens, body }: Definition, database: string): Promise<Source[]> {
    const sources = sourcesIn(tokens, body).filter(
      (source) => !SYSTEM_DATABASE.test(source.database ?? '') && !/^dual$/i.test(source.name),
    );
    for (const source of sources) await this.copy({ database, ...source });
    return sources;
  }

  /** A table may have hundreds of children, so they come only if the statement can affect them. */
  async #copyNeighbours(table: Located, definition: Definition): Promise<void> {
    const { outgoing, incoming } = await this.#parts.catalog.linksOf(table);
    const isLocal = keepsKeys(definition);
    const affected = incoming.filter(
      ({ parentColumn }) =>
        !isLocal || columnsChangedBy(definition).has(parentColumn.toLowerCase()),
    );
    for (const { parent } of outgoing) await this.copy(parent);
    for (const { child } of affected) await this.copy(child);
  }
}

/** Whether a statement only adds things, or changes single columns. */
function keepsKeys(definition: Definition): boolean {
  if (definition.verb !== 'alter-table') return definition.verb === 'create-index';
  return clausesOf(definition).every(
    (clause) =>
      (clause[0]?.key === 'ADD' || readColumnClause(clause)) && !hasName(clause, 'partition'),
  );
}

function columnsChangedBy(definition: Definition): Set<string> {
  const clauses = clausesOf(definition).map(readColumnClause);
  return new Set(clauses.flatMap((clause) => clause?.column.toLowerCase() ?? []));
}
