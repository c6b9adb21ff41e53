import type { QueryRunner } from 'typeorm';
import { messageOf } from '../../support/bundle-error.js';
import { queryText, type Server } from '../dialects/mysql/server.js';
import { literal, quote } from '../dialects/mysql/sql.js';
import { LONGEST_NAME } from '../model/scratch-names.js';
import * as algorithms from '../statements/algorithms.js';
import type { TableName } from '../statements/cursor.js';
import { readDefinition, type Definition } from '../statements/definition.js';
import { hasErrorNumber, isAnswer, isDenied } from '../statements/server-errors.js';
import { hasWords, type Syntax } from '../statements/tokens.js';
import { Catalog, type Located } from './catalog.js';
import { CannotRehearse } from './containment.js';
import { Copier } from './copier.js';
import type { Place } from './place.js';
import { Translator } from './translator.js';

export type Outcome =
  | { kind: 'done'; cost: algorithms.Cost }
  /** The real tables would meet with the same objection. */
  | { kind: 'rejected'; reason: string; cause?: unknown }
  | { kind: 'untried'; reason: string };

export interface ScratchParts {
  real: QueryRunner;
  /** The same as `real`, unless that may not write or there is a scratch server. */
  runner: QueryRunner;
  /** The real server and database. */
  server: Server;
  syntax: Syntax;
  place: Place;
}

/** A full disk, a lock wait, a deadlock and an interruption: faults of the moment. */
const CIRCUMSTANCES = [1021, 1114, 1205, 1213, 1317];

/**
 * Empty copies of real tables, on which statements are run to see what the server makes of them.
 */
export class Scratch {
  readonly runner: QueryRunner;
  readonly server: Server;
  readonly place: Place;
  readonly catalog: Catalog;
  readonly translator: Translator;
  readonly copier: Copier;
  readonly syntax: Syntax;

  constructor({ real, runner, server, syntax, place }: ScratchParts) {
    const catalog = new Catalog(real, server.caselessTables);
    const translator = new Translator(place, catalog, server.database);
    this.runner = runner;
    this.server = server;
    this.place = place;
    this.syntax = syntax;
    this.catalog = catalog;
    this.translator = translator;
    this.copier = new Copier({ real, scratch: runner, catalog, translator, syntax });
  }

  locate({ database = this.server.database, name }: TableName): Located {
    return { database, name };
  }

  async run(definition: Definition): Promise<Outcome> {
    try {
      for (const table of [...definition.subjects, ...definition.newNames]) {
        const { database } = this.locate(table);
        if (!(await this.catalog.hasDatabase(database)))
          return { kind: 'rejected', reason: `Unknown database '${database}'` };
      }
      const cost = await this.#send(await this.copier.prepare(definition, this.server.database));
      await this.#restoreIndexNames(definition);
      return { kind: 'done', cost };
    } catch (error) {
      if (error instanceof CannotRehearse) return { kind: 'untried', reason: error.message };
      if (!isAnswer(error)) throw error;
      const reason = this.translator.restore(messageOf(error));
      if (isDenied(error) || hasErrorNumber(error, ...CIRCUMSTANCES))
        return { kind: 'untried', reason };
      return { kind: 'rejected', reason: explain(reason, definition), cause: error };
    }
  }

  /** The first method that the server accepts is the one that it would choose. */
  async #send(sql: string): Promise<algorithms.Cost> {
    const definition = readDefinition(sql, this.syntax);
    const alters = definition !== undefined && algorithms.altersTable(definition);
    for (const method of alters ? algorithms.methodsFor(definition) : []) {
      try {
        if (alters) await this.runner.query(algorithms.withMethod(definition, method));
        return { algorithm: method.algorithm, blocks: method.blocks };
      } catch (error) {
        if (hasErrorNumber(error, ...algorithms.METHOD_REFUSED)) continue;
        if (!isAnswer(error)) throw error;
        // Some clauses cannot stand beside a demand. The plain statement has the last word.
        await this.runner.query(sql);
        return algorithms.UNKNOWN;
      }
    }
    await this.runner.query(sql);
    return alters ? algorithms.LAST_RESORT : algorithms.INSTANT;
  }

  /** The index that the server makes for a foreign key gets the key's name, prefix and all. */
  async #restoreIndexNames({ table, tokens }: Definition): Promise<void> {
    const located = this.locate(table);
    const scratchName = this.translator.nameOf(located);
    if (scratchName === table.name || !hasWords(tokens, 'FOREIGN', 'KEY')) return;
    const indexes = await queryText<{ name: string }>(
      this.runner,
      `SELECT DISTINCT INDEX_NAME AS name FROM information_schema.STATISTICS
       WHERE TABLE_SCHEMA = ${literal(this.place.database)} AND TABLE_NAME = ${literal(scratchName)}`,
    );
    for (const { name } of this.server.renamesIndexes ? indexes : []) {
      const real = this.translator.restore(name);
      const path = this.translator.pathOf(located);
      if (real !== name)
        await this.runner.query(
          `ALTER TABLE ${path} RENAME INDEX ${quote(name)} TO ${quote(real)}`,
        );
    }
  }
}

/** Some servers call such a name only "incorrect". */
function explain(reason: string, { tokens }: Definition): string {
  const isTooLong = tokens.some(({ name = '' }) => name.length > LONGEST_NAME);
  return isTooLong
    ? `${reason}. A name may not be longer than ${LONGEST_NAME} characters.`
    : reason;
}
