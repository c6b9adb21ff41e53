import type { Field } from '../definition/shape.js';
import { FORM_KEY, Problem } from '../messages.js';
import type { SaveFault } from '../options/validator.js';
import { report, type Attempt } from './attempt.js';
import type { Draft, Entry } from './draft.js';
import { problemOf } from './run-validators.js';

export interface Culprit {
  readonly name: string;
  readonly field?: Field;
}

/** Rolls a save back for a reason that the user can be told. */
export class Refusal extends Error {
  constructor(
    readonly problem: Problem,
    readonly culprits: readonly Culprit[] = [{ name: FORM_KEY }],
  ) {
    super(problem.code);
  }
}

/** Stale, because someone else saved after the row was read. The transaction is still usable. */
class Overtaken extends Refusal {}

export function stale(): Refusal {
  return new Overtaken(new Problem('stale'));
}

export function isOvertaken(error: unknown): boolean {
  return error instanceof Overtaken;
}

/** A refusal that adds no message to those that there are. */
export function reported(): Refusal {
  return new Refusal(new Problem('invalid'), []);
}

/** A refusal on the entries' fields, or on their row if there are none. */
export function refusalOn(draft: Draft, entries: readonly Entry[], problem: Problem): Refusal {
  return new Refusal(problem, entries.length > 0 ? entries : [rowOf(draft)]);
}

export function rowOf(draft: Draft): Culprit {
  return { name: draft.name || FORM_KEY };
}

/**
 * What the definition's `explainError` makes of a fault. Unless it names a field, the message goes
 * on the suspects.
 */
export function explained(
  attempt: Attempt,
  draft: Draft,
  fault: SaveFault,
  suspects: readonly Entry[],
): Refusal | undefined {
  const verdict = attempt.explainError?.(fault, attempt.context);
  if (!verdict) return undefined;
  const issue = typeof verdict === 'string' ? { message: verdict } : verdict;
  const named = draft.entries.filter(({ field }) => field.path.join('.') === issue.field);
  return refusalOn(draft, issue.field === undefined ? suspects : named, problemOf(issue));
}

export function reportRefusal(attempt: Attempt, { problem, culprits }: Refusal): void {
  for (const { name, field } of culprits) report(attempt, name, problem, field);
}
