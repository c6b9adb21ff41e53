import type { Field } from '../definition/shape.js';
import { FORM_KEY, Problem } from '../messages.js';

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

export function stale(): Refusal {
  return new Refusal(new Problem('stale'));
}
