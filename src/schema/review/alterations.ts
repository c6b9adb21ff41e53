import type { Change } from '../model/changes.js';
import type { TablePair } from '../model/comparison.js';
import type { Table } from '../model/schema.js';
import { clausesOf, columnClausesOf } from '../statements/clauses.js';
import { Cursor } from '../statements/cursor.js';
import type { Definition } from '../statements/definition.js';
import { hasWords, textOf } from '../statements/tokens.js';
import type { Examiner } from './examiner.js';
import type { Concern, Judgement, Manner } from './judgement.js';
import {
  aboutChange,
  aboutPartitions,
  aboutZeroDates,
  type Parent,
  type Scene,
} from './questions.js';
import type { Replacements } from './replacements.js';
import { changesIn, pairUp } from './structure-changes.js';

const EMPTIES = ['DROP PARTITION', 'TRUNCATE PARTITION'];
const MOVES = [
  ...['EXCHANGE', 'REORGANIZE', 'CONVERT'].map((verb) => [verb, 'PARTITION']),
  ['PARTITION', 'BY', 'RANGE'],
  ['PARTITION', 'BY', 'LIST'],
  ['CONVERT', 'TABLE'],
  ['DROP', 'SYSTEM', 'VERSIONING'],
];

/** An ALTER TABLE or a change of an index that the scratch has accepted, on a table with rows. */
export interface Alteration extends Scene {
  definition: Definition;
  before: Table;
  manner: Manner;
  examiner: Examiner;
  replacements: Replacements;
}

/** Adds to `judgement` what the rows say about it, and follows it. */
export async function judgeAlteration(alteration: Alteration, judgement: Judgement): Promise<void> {
  const { tables, table, definition, before, examiner, manner, dialect } = alteration;
  const after = await tables.structureOf(table);
  if (!after) throw new Error(`The rehearsal lost track of ${before.name}.`);
  const pair = pairUp(before, after, definition);
  examiner.show(table, before);

  const inventions = new Map<string, Concern | undefined>();
  for (const change of changesIn(pair)) {
    if (change.kind === 'add-foreign-key' && !manner.checksKeys) continue;
    const parent = await parentOf(alteration, pair, change);
    const questions = aboutChange(alteration, pair, withParent(change, parent, alteration), parent);
    const concerns = await examiner.ask(questions, manner);
    judgement.concerns.push(...concerns);
    judgement.dependsOnRows ||= questions.length > 0;
    const [concern] = concerns;
    if (change.kind === 'add-column') {
      noteAdded(alteration, change);
      inventions.set(change.column.name, concern);
    }
    if (change.kind !== 'drop-column' || concern?.verdict !== 'loses-data') continue;
    const column = { definition: change.column, value: table.traceOf(change.column.name).value };
    alteration.replacements.dropped.push({ table, structure: before, column, judgement, concern });
  }
  if (judgement.impact?.algorithm === 'copy' && manner.isStrict && manner.refusesZeroDates)
    judgement.concerns.push(...(await examiner.ask(aboutZeroDates(alteration, pair), manner)));
  await judgePartitions(alteration, judgement);
  table.follow(pair, dialect);
  for (const [column, concern] of inventions) table.traceOf(column).invention = concern;
}

function noteAdded(
  { table, definition, replacements }: Alteration,
  { column }: Change & { kind: 'add-column' | 'drop-column' },
): void {
  const clause = columnClausesOf(definition).find(
    ({ action, newName }) => action === 'add' && newName === column.name,
  );
  const wording = clause && textOf(clause.definition);
  replacements.added.push({ table, column: { definition: column, wording } });
}

async function parentOf(
  { tables, table, definition, examiner }: Alteration,
  own: TablePair,
  change: Change,
): Promise<Parent | undefined> {
  if (change.kind !== 'add-foreign-key') return undefined;
  const { scratch } = tables;
  const scratchName = scratch.catalog.fold(change.key.parent);
  const named = definition.others.find(
    (other) => tables.scratchNameOf(scratch.locate(other)) === scratchName,
  );
  const parent = named ? await tables.get(named) : table;
  if (parent === table) return { table, pair: own };
  const structure = parent.origin && (await tables.structureOf(parent));
  if (!structure) return { table: parent };
  examiner.show(parent, structure);
  const sources = new Map(structure.columns.map(({ name }) => [name, name]));
  const pair = { origin: structure.name, from: structure, to: structure, sources, managed: false };
  return { table: parent, pair };
}

/** The model knows the parent by its name in the scratch. */
function withParent(change: Change, parent: Parent | undefined, { tables }: Scene): Change {
  if (change.kind !== 'add-foreign-key' || !parent) return change;
  const name = parent.pair?.to.name ?? tables.labelOf(parent.table);
  return { ...change, key: { ...change.key, parent: name } };
}

async function judgePartitions(alteration: Alteration, judgement: Judgement): Promise<void> {
  const { table, definition, before, examiner, manner } = alteration;
  const cursor = new Cursor(definition.tokens, definition.body);
  const clauses = clausesOf(definition);
  const start = clauses.find((clause) => new Cursor(clause).take(...EMPTIES))?.[0];
  if (start) {
    cursor.position = definition.tokens.indexOf(start) + 2;
    cursor.take('IF EXISTS', 'ALL');
    const questions = aboutPartitions(alteration, before, textOf(cursor.rest));
    judgement.concerns.push(...(await examiner.ask(questions, manner)));
    table.hasDeletes ||= judgement.concerns.length > 0;
  } else if (clauses.some((clause) => MOVES.some((words) => hasWords(clause, ...words)))) {
    const message = 'It moves rows between partitions or tables, or drops their history';
    judgement.concerns.push({ verdict: 'unjudged', message });
    alteration.tables.doubt ??= 'an earlier statement moves rows';
  }
}
