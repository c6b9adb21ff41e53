import type { QueryRunner } from 'typeorm';
import type { Dialect } from '../model/dialect.js';
import { isMetadataTable } from '../model/metadata-definition.js';
import type { Table } from '../model/schema.js';
import { CannotRehearse } from '../rehearse/containment.js';
import type { Scratch } from '../rehearse/scratch.js';
import { EMPTY, sizeOf, type Size } from '../rehearse/table-sizes.js';
import { altersTable, UNKNOWN } from '../statements/algorithms.js';
import type { Definition } from '../statements/definition.js';
import { hasErrorNumber } from '../statements/server-errors.js';
import { sourcesIn } from '../statements/sources.js';
import { hasWords } from '../statements/tokens.js';
import { judgeAlteration } from './alterations.js';
import { Examiner } from './examiner.js';
import { rejected, unjudged, type Judgement, type Manner } from './judgement.js';
import { aboutDropping, type Scene } from './questions.js';
import { Replacements } from './replacements.js';
import { noteReads } from './row-changes.js';
import { Tables } from './tables.js';
import type { TrackedTable } from './tracked-table.js';

const UNKNOWN_FUNCTION = [1305, 1630];

/**
 * Judges MySQL's schema statements in order, whoever wrote them. Each runs on the scratch, and
 * what it did to the structure there decides which checks are put to the real rows.
 */
export class Review {
  readonly tables: Tables;
  readonly examiner: Examiner;
  readonly replacements: Replacements;
  readonly #real: QueryRunner;
  readonly #sizes = new Map<string, Size>();

  constructor(scratch: Scratch, real: QueryRunner, dialect: Dialect) {
    this.#real = real;
    this.tables = new Tables(scratch);
    this.examiner = new Examiner(real, dialect);
    this.replacements = new Replacements(this.tables, this.examiner);
  }

  async judge(definition: Definition, manner: Manner): Promise<Judgement> {
    const table = await this.tables.get(definition.table);
    const size = await this.sizeOf(table);
    const about = { table: this.tables.labelOf(table), impact: { ...UNKNOWN, ...size } };
    try {
      return Object.assign(await this.#rehearse(definition, manner, size), { table: about.table });
    } catch (error) {
      if (!(error instanceof CannotRehearse)) throw error;
      for (const name of [...definition.subjects, ...definition.newNames])
        (await this.tables.get(name)).isLost = true;
      return { ...about, ...unjudged(`It was not rehearsed: ${error.message}`) };
    }
  }

  async sizeOf({ origin }: TrackedTable): Promise<Size> {
    if (!origin) return EMPTY;
    const size = this.#sizes.get(origin) ?? (await sizeOf(this.#real, origin));
    this.#sizes.set(origin, size);
    return size;
  }

  async #rehearse(definition: Definition, manner: Manner, size: Size): Promise<Judgement> {
    const { tables } = this;
    const { verb, subjects, others, tokens, body } = definition;
    for (const name of [...subjects, ...others, ...sourcesIn(tokens, body)]) {
      if ((await tables.get(name)).isLost)
        throw new CannotRehearse(`it is not known how ${name.name} will be by then`);
    }
    const before = new Map<TrackedTable, Table | undefined>();
    for (const name of subjects) {
      const table = await tables.get(name);
      const needsRows = table.origin && verb !== 'rename-table';
      before.set(table, needsRows ? await tables.structureOf(table) : undefined);
    }

    const outcome = await tables.scratch.run(definition);
    if (outcome.kind === 'untried') throw new CannotRehearse(outcome.reason);
    if (outcome.kind === 'rejected') {
      if (tables.hasNewFunctions && hasErrorNumber(outcome.cause, ...UNKNOWN_FUNCTION))
        throw new CannotRehearse('it may call a function that an earlier statement creates');
      if (!tables.doubt) return rejected(outcome.reason, outcome.cause);
      throw new CannotRehearse(`the server rejects it (${outcome.reason}), but ${tables.doubt}`);
    }

    const judgement: Judgement = { concerns: [], impact: { ...outcome.cost, ...size } };
    await this.#followNames(definition);
    for (const [table, structure] of before) {
      table.structure = undefined;
      if (altersTable(definition))
        await this.#alter(definition, table, structure, manner, judgement);
      else if (empties(definition))
        await this.#empty(definition, table, structure, manner, judgement);
    }
    if (verb === 'create-table') await this.#create(definition, judgement);
    return judgement;
  }

  async #followNames({ subjects, newNames, table }: Definition): Promise<void> {
    for (const [index, newName] of newNames.entries())
      await this.tables.rename(subjects[index] ?? table, newName);
  }

  async #alter(
    definition: Definition,
    table: TrackedTable,
    before: Table | undefined,
    manner: Manner,
    judgement: Judgement,
  ): Promise<void> {
    const { examiner, replacements } = this;
    if (before) {
      const alteration = { definition, before, manner, examiner, replacements };
      await judgeAlteration({ ...this.#scene(table), ...alteration }, judgement);
    } else if (table.hasInserts) {
      const message = 'It cannot be tried on the rows that earlier statements write to this table';
      judgement.concerns.push({ verdict: 'unjudged', message });
    }
  }

  async #empty(
    { verb }: Definition,
    table: TrackedTable,
    structure: Table | undefined,
    manner: Manner,
    judgement: Judgement,
  ): Promise<void> {
    if (structure && !isMetadataTable(this.#real, table.place.name)) {
      this.examiner.show(table, structure);
      const [concern] = await this.examiner.ask(
        aboutDropping(this.#scene(table), structure),
        manner,
      );
      if (concern) judgement.concerns.push(concern);
      judgement.dependsOnRows = true;
      if (verb === 'drop-table' && concern?.verdict === 'loses-data')
        this.replacements.dropped.push({ table, structure, judgement, concern });
    }
    this.tables.reset(table.place);
  }

  async #create({ table: name, tokens, body }: Definition, judgement: Judgement): Promise<void> {
    const table = await this.tables.get(name);
    // With IF NOT EXISTS, a table that has rows stays as it is.
    if (table.origin) return;
    this.replacements.added.push({ table });
    if (!hasWords(tokens, 'SELECT')) return;
    table.hasInserts = true;
    await noteReads(this.tables, sourcesIn(tokens, body), tokens.slice(body));
    const message = 'It fills the table with rows, which a rehearsal does not have';
    judgement.concerns.push({ verdict: 'unjudged', message });
    judgement.impact &&= { ...judgement.impact, algorithm: 'copy', blocks: 'writes' };
  }

  #scene(table: TrackedTable): Scene {
    return { tables: this.tables, table, dialect: this.examiner.dialect };
  }
}

function empties({ verb, tokens }: Definition): boolean {
  const replaces = verb === 'create-table' && hasWords(tokens.slice(0, 3), 'OR', 'REPLACE');
  return replaces || verb === 'drop-table' || verb === 'truncate-table';
}
