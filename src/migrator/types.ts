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
  | ({ type: 'finished' } & MigrationOutcome);

export interface RunOptions {
  /** Changes nothing, and reports the SQL instead. */
  dryRun?: boolean;
  /** Lets a generated migration go on although its checks find rows that it would alter. */
  allowDataLoss?: boolean;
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
