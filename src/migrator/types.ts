import type { Impact } from '../schema/model/plan.js';

export type Direction = 'up' | 'down';

/**
 * `missing` is in the history but has no file.
 * `interrupted` stopped after some statements took effect.
 */
export type MigrationState = 'applied' | 'pending' | 'missing' | 'interrupted' | 'running';

export interface StatementProgress {
  /** The start of the statement, without its parameters. */
  sql: string;
  /** `unknown` when the run ended during the statement and the schema does not show its outcome. */
  outcome: 'done' | 'unknown';
}

export interface Interruption {
  name: string;
  direction: Direction;
  statements: StatementProgress[];
  /** Whether running it again continues where it stopped. If not, it needs `resolve`. */
  resumable: boolean;
}

export interface MigrationInfo {
  /** The name in the history table, which ends in the timestamp. */
  name: string;
  timestamp: number;
  state: MigrationState;
  /** Relative to the project's root. */
  file?: string;
  /** Its code has changed since it was applied. */
  edited: boolean;
  /** It is pending although a newer one is applied. */
  late: boolean;
  /** In ISO 8601. Not known for a migration that another tool applied. */
  executedAt?: string;
  milliseconds?: number;
}

export interface MigrationStatus {
  /** Oldest first. */
  migrations: MigrationInfo[];
  /** The newest applied migration. */
  current: string | null;
  /** The newest migration that has a file. */
  latest: string | null;
  applied: string[];
  pending: string[];
  missing: string[];
  edited: string[];
  late: string[];
  interrupted: Interruption | null;
  /** Nothing is pending or interrupted. */
  upToDate: boolean;
}

export interface PlannedMigration {
  name: string;
  direction: Direction;
}

export interface MigrationOutcome extends PlannedMigration {
  milliseconds: number;
  /** It continued an interrupted run. */
  resumed: boolean;
  /** In a dry run, the statements it would send. */
  sql?: string[];
  /** In a dry run, why `sql` stops short of the migration's end. */
  notPreviewable?: string;
}

export interface MigrationRun {
  dryRun: boolean;
  migrations: MigrationOutcome[];
  warnings: string[];
  /** In a dry run, a script for the database's own client that also updates the history. */
  script?: string;
}

export type MigrationEvent =
  | { type: 'waiting'; seconds: number }
  | { type: 'warning'; message: string }
  | ({ type: 'started' } & PlannedMigration)
  | { type: 'statement'; sql: string; milliseconds: number }
  /** About once a second: what a statement is waiting for, or how far it has come. */
  | { type: 'progress'; note: string }
  | ({ type: 'finished' } & MigrationOutcome);

export interface RunOptions {
  /** Changes nothing, and reports the SQL instead. */
  dryRun?: boolean;
  /** Goes on although a check finds values that would be dropped or altered. */
  allowDataLoss?: boolean;
  /** Rehearses the migrations, and runs none if one would fail or lose data. See `check_first`. */
  checkFirst?: boolean;
  /**
   * MySQL: no statement may hold writers up for more than a moment. One that would is handed to
   * pt-online-schema-change, or the run is refused.
   */
  online?: boolean;
  /** One transaction for the whole run. MySQL still commits at every schema change. */
  allOrNothing?: boolean;
  /** Seconds to wait for another run to end. */
  lockTimeout?: number;
  /** Asked before anything runs, while no lock is held. */
  confirm?(plan: PlannedMigration[]): boolean | Promise<boolean>;
  onEvent?(event: MigrationEvent): void;
}

export interface MigrateOptions extends RunOptions {
  /**
   * `latest` (the default), `first`, `prev`, `next`, `current+N`, `current-N`, or a migration's
   * name or timestamp.
   */
  to?: string;
  /** Succeeds although there is no migration at all. */
  allowNoMigration?: boolean;
}

export interface RollbackOptions extends RunOptions {
  /** How many migrations to undo, the last applied first; 1 by default. */
  steps?: number;
}

export interface ExecuteOptions extends RunOptions {
  direction?: Direction;
}

export type CheckOptions = Pick<MigrateOptions, 'to'>;

/** From the best to the worst. `unjudged` is whatever a rehearsal cannot show to be safe. */
export type Verdict = 'safe' | 'unjudged' | 'loses-data' | 'fails';

export interface CheckProblem {
  verdict: Exclude<Verdict, 'safe'>;
  message: string;
  /** How many rows it is about, and the keys of a few. */
  rows?: number;
  keys?: string[];
}

export interface CheckedStatement {
  /** The start of the statement, without its parameters. */
  sql: string;
  verdict: Verdict;
  problems: CheckProblem[];
  table?: string;
  impact?: Impact;
  /** Makes the same change and keeps the values. It replaces this statement and its counterpart. */
  safeStatement?: string;
}

export interface CheckedMigration extends PlannedMigration {
  /** Relative to the project's root. Absent for a class listed in the config. */
  file?: string;
  /** The worst of its own problems and those of its statements. */
  verdict: Verdict;
  /** Those of its code, as when it throws or reads rows. `statements` ends at that point. */
  problems: CheckProblem[];
  statements: CheckedStatement[];
}

export interface MigrationCheck {
  verdict: Verdict;
  migrations: CheckedMigration[];
  warnings: string[];
}

/** One version, or every migration within a range. `{}` is all of them. */
export type VersionSelection = string | { from?: string; to?: string };

export type Resolution = 'applied' | 'rolled-back';

export interface GenerateOptions {
  /** Becomes part of the class and file names. */
  name?: string;
  /** Where to write, in place of the configured folder. */
  folder?: string;
  /**
   * Takes the place of naming and writing the file, for TypeORM's own commands.
   * @internal
   */
  write?: MigrationWriter;
}

/** @internal */
export type MigrationWriter = (
  render: (name: string, language: 'typescript' | 'module' | 'commonjs') => string,
  timestamp: number,
) => Promise<WrittenMigration>;

export interface DumpOptions extends GenerateOptions {
  /** Includes only the tables whose names match. */
  filter?: RegExp;
  /** Longer statements are broken into lines; 120 by default. */
  lineLength?: number;
  /** `false` leaves out the guard against running on another kind of database. */
  checkPlatform?: boolean;
}

export interface DiffOptions extends DumpOptions {
  renames?: Record<string, string>;
  /** Also drops the tables that no entity maps. */
  complete?: boolean;
  /** Permits drops, and the other losses that the plan shows on this database. */
  allowDataLoss?: boolean;
  /** With no changes, resolves without a file instead of throwing. */
  allowEmpty?: boolean;
  fromEmpty?: boolean;
}

export interface WrittenMigration {
  name: string;
  /** The absolute path. */
  file: string;
  warnings: string[];
}
