import type { Concern, Judgement } from '../../schema/review/judgement.js';
import type { FileCheck } from '../running/generated.js';
import type { Action } from '../running/plan.js';

export interface RehearsedStatement extends Judgement {
  /** With its parameters, as the server would get it. */
  sql: string;
  /** What may be shown of it. */
  excerpt: string;
}

/** What came of one migration in a rehearsal. */
export interface Rehearsed extends Action {
  statements: RehearsedStatement[];
  /** Those about its code. With one of these, `statements` stops short of the end. */
  concerns: Concern[];
  /** Those that a generated file carries. */
  checks: FileCheck[];
  /** On the last of a run: what is amiss with the schema that the run leaves. */
  warnings?: string[];
}
