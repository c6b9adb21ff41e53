import type { OptionKinds } from '../support/assert-options.js';
import type {
  CheckOptions,
  DiffOptions,
  ExecuteOptions,
  MigrateOptions,
  RollbackOptions,
  RunOptions,
  VersionSelection,
} from './types.js';

const RUN: OptionKinds<RunOptions> = {
  dryRun: 'flag',
  allowDataLoss: 'flag',
  allOrNothing: 'flag',
  checkFirst: 'flag',
  online: 'flag',
  lockTimeout: 'value',
  confirm: 'value',
  onEvent: 'value',
};

export const MIGRATE: OptionKinds<MigrateOptions> = {
  to: 'value',
  ...RUN,
  allowNoMigration: 'flag',
};
export const CHECK: OptionKinds<CheckOptions> = { to: 'value' };
export const ROLLBACK: OptionKinds<RollbackOptions> = { steps: 'value', ...RUN };
export const EXECUTE: OptionKinds<ExecuteOptions> = { direction: 'value', ...RUN };
export const RANGE: OptionKinds<Exclude<VersionSelection, string>> = { from: 'value', to: 'value' };

export const DIFF: OptionKinds<DiffOptions> = {
  name: 'value',
  folder: 'value',
  write: 'value',
  filter: 'value',
  lineLength: 'value',
  renames: 'value',
  checkPlatform: 'flag',
  complete: 'flag',
  allowDataLoss: 'flag',
  allowEmpty: 'flag',
  fromEmpty: 'flag',
};
