import type { Platform } from '../../orm/sql/platform.js';

/**
 * `destructive` would drop, alter or invent stored values; `blocked` cannot succeed on these rows.
 */
export type Risk = 'safe' | 'destructive' | 'blocked';

export type StepKind =
  | 'create-table'
  | 'rename-table'
  | 'change-table'
  | 'drop-table'
  | 'add-column'
  | 'rename-column'
  | 'change-column'
  | 'drop-column'
  | 'change-primary-key'
  | 'add-index'
  | 'rename-index'
  | 'change-index'
  | 'drop-index'
  | 'add-foreign-key'
  | 'drop-foreign-key'
  | 'add-check'
  | 'drop-check'
  | 'create-view'
  | 'drop-view'
  | 'bookkeeping';

/**
 * A question put to the rows before a plan's first change. It is plain data and names no database,
 * so a migration file can carry it to another one.
 */
export interface DataCheck {
  /** What it means when the query finds rows. */
  risk: 'destructive' | 'blocked';
  /** The table, by the name it has before the plan. */
  table: string;
  /** What is wrong with those rows, in plain words. */
  problem: string;
  /** Selects the keys of the offending rows from the schema as it is before the plan. */
  sql: string;
  /**
   * Makes the offending rows fit, at a loss. It runs before the first change, and only with
   * consent.
   */
  repair?: string;
}

/** MySQL: a check whose problem has these words also fails if the server warns of a value. */
export const UNCOMPUTABLE = 'cannot be computed for some rows';
export const BREAKS_CHECK = 'has rows that break the check';

/** A check that found rows. */
export interface Finding {
  check: DataCheck;
  rows: number;
  /** The keys of the first few. */
  keys: string[];
  /** The server's complaint, when it could not answer the question. That counts as `blocked`. */
  error?: string;
}

/** What a statement costs those who are using its table. */
export interface Impact {
  /** `inplace` may still rebuild the table. `unknown` when the server could not be asked. */
  algorithm: 'instant' | 'inplace' | 'copy' | 'unknown';
  /** Who must wait until it has finished. */
  blocks: 'nothing' | 'writes' | 'all';
  /** The size of the table. For a large one this is the server's estimate. */
  rows: number;
  bytes: number;
}

export interface SchemaStep {
  kind: StepKind;
  /** The table or view, by the name it has when the step is done. */
  table: string;
  /** The column, index or constraint. */
  name?: string;
  /** The change in plain words. */
  summary: string;
  risk: Risk;
  impact: Impact;
  /** Why the step is not safe. */
  reason?: string;
  /**
   * Why the step cannot succeed whatever the rows are, such as a definition that the server
   * rejects.
   */
  obstacle?: string;
  /** How many rows stand in the way. */
  rows?: number;
  /** The keys of a few of them. */
  keys?: string[];
  /** Advice, such as how to declare the rename that a drop beside an add may be. */
  hint?: string;
  /**
   * Empty when another step's statements do the work too, as when SQLite rebuilds a table once for
   * several changes.
   */
  up: string[];
  /** Undoes `up`. To undo a plan, run the last step's `down` first. */
  down: string[];
  /**
   * Everything that must hold of the rows for the step to be safe, whether or not this database has
   * any.
   */
  checks: DataCheck[];
  findings: Finding[];
}

export interface SchemaPlan {
  platform: Platform;
  steps: SchemaStep[];
  /** Tables that no entity maps. They are left alone unless the plan is `complete`. */
  unmappedTables: string[];
  /**
   * What the server cannot do for the entities, and what the plan would break or stop enforcing.
   */
  warnings: string[];
}

export interface PlanOptions {
  /** `{ 'user.name': 'full_name', old_table: 'new_table' }` */
  renames?: Record<string, string>;
  /** Also drops the tables that no entity maps. */
  complete?: boolean;
  /** Plans as if the database were empty. */
  fromEmpty?: boolean;
  /** Leaves alone the tables and views whose names do not match. */
  filter?: RegExp;
}

/**
 * Whether a step removes a table or a column that can hold values, whatever it holds in this
 * database.
 */
export function isDrop(step: Pick<SchemaStep, 'kind' | 'checks'>): boolean {
  return (step.kind === 'drop-table' || step.kind === 'drop-column') && step.checks.length > 0;
}

/** The checks that found no rows when the plan was made. */
export function passedChecks({ checks, findings }: SchemaStep): DataCheck[] {
  return checks.filter((check) => !findings.some((finding) => finding.check.sql === check.sql));
}

/** MySQL: the steps in groups, of which the last one has the statements for all. */
export function sharedSteps<Step extends Pick<SchemaStep, 'table' | 'up'>>(
  steps: Step[],
): Step[][] {
  const groups: Step[][] = [];
  const waiting = new Map<string, Step[]>();
  for (const step of steps) {
    const group = [...(waiting.get(step.table) ?? []), step];
    waiting.set(step.table, step.up.length === 0 ? group : []);
    if (step.up.length > 0) groups.push(group);
  }
  return groups;
}
