import { subjectOf, type Change, type ScriptedChange } from '../model/changes.js';
import { sharedSteps } from '../model/plan.js';
import { bareName } from '../model/schema.js';
import { mentions } from '../model/sql-text.js';
import { INSTANT, UNKNOWN, worstOf, type Cost } from '../statements/algorithms.js';
import { readDefinition } from '../statements/definition.js';
import type { Outcome, Scratch } from './scratch.js';

/** What the server made of a plan. A step that is in neither map was not tried. */
export interface Trial {
  costs: Map<Change, Cost>;
  objections: Map<Change, string>;
  warnings: string[];
}

/** An UPDATE of every row holds each of them until it ends. */
const FILLS_ROWS: Cost = { algorithm: 'copy', blocks: 'writes' };

export function emptyTrial(): Trial {
  return { costs: new Map(), objections: new Map(), warnings: [] };
}

/**
 * Runs the statements of a plan in order. After a step that fails, those that name its table are
 * left out, since they could fail only because of it.
 */
export async function rehearseSteps(scratch: Scratch, steps: ScriptedChange[]): Promise<Trial> {
  const trial = emptyTrial();
  const spoiled = new Set<string>();
  const rows = steps.map((step) => ({ ...step, table: step.change.table }));
  for (const group of sharedSteps(rows)) {
    const sharing = group.map((step) => step.change);
    const up = group.flatMap((step) => step.up);
    const change = sharing.at(-1);
    if (!change) continue;
    if (sharing.some(({ obstacle }) => obstacle)) spoiled.add(bareName(change.table));
    if ([...spoiled].some((table) => up.some((sql) => mentions(sql, table)))) {
      if (/^(create|rename)-/.test(change.kind)) spoiled.add(bareName(change.table));
      continue;
    }
    const outcome = await runAll(scratch, change, up);
    if (outcome.kind === 'done') {
      for (const each of sharing) trial.costs.set(each, outcome.cost);
      continue;
    }
    spoiled.add(bareName(change.table));
    if (outcome.kind === 'untried') {
      trial.warnings.push(`The changes to ${change.table} were not rehearsed: ${outcome.reason}.`);
    } else {
      const named = sharing.find((each) => outcome.reason.includes(`'${subjectOf(each)}'`));
      trial.objections.set(named ?? change, describeObjection(change, outcome.reason));
    }
  }
  return trial;
}

async function runAll(scratch: Scratch, { kind }: Change, statements: string[]): Promise<Outcome> {
  const costs: Cost[] = [];
  for (const sql of statements) {
    const definition = readDefinition(sql, scratch.syntax);
    if (!definition && /^(INSERT|UPDATE|DELETE)\b/.test(sql)) {
      costs.push(kind === 'bookkeeping' ? INSTANT : FILLS_ROWS);
      continue;
    }
    if (!definition) return { kind: 'untried', reason: 'a statement is not understood' };
    const outcome = await scratch.run(definition);
    if (outcome.kind !== 'done') return outcome;
    costs.push(outcome.cost);
  }
  return { kind: 'done', cost: worstOf(costs) };
}

function describeObjection({ kind, table }: Change, reason: string): string {
  return kind === 'create-view'
    ? `The server rejects the query of the view ${table}, as the tables will be: ${reason}`
    : `The server rejects the definition of ${table}: ${reason}`;
}

/** The cost of a step that the server was not asked about. */
export function assumedCost({ kind }: Pick<Change, 'kind'>): Cost {
  return /^(create|drop|rename)-(table|view)$|^bookkeeping$/.test(kind) ? INSTANT : UNKNOWN;
}
