import type { QueryRunner } from 'typeorm';
import { isMysqlFamily, platformOf } from '../../orm/sql/platform.js';
import { BundleError } from '../../support/bundle-error.js';
import { Renames } from '../live/renames.js';
import { REFUSED_EXIT_CODE } from '../model/errors.js';
import { words } from '../model/sql-text.js';
import type { Cost } from '../statements/algorithms.js';
import { readDefinition, type Definition } from '../statements/definition.js';
import { keysAddedBy } from './foreign-keys.js';
import { TOOL } from './percona-tool.js';
import { clausesForTool, obstacleToTool, whyToolCannotRun } from './tool-rules.js';

/** A statement that is about to run under `--online`. */
export interface Candidate {
  sql: string;
  /** How to call it in a refusal. */
  label: string;
  cost: Cost;
  /** Some values could not survive it, whether or not the table holds any. */
  dependsOnRows: boolean;
  /** What would let it run, to be said in a refusal. */
  remedy?: string;
}

/**
 * Throws, before anything has changed, unless every statement can run beside writers.
 * Resolves to those that need pt-online-schema-change for that.
 */
export async function admitOnline(
  runner: QueryRunner,
  candidates: Candidate[],
): Promise<Set<string>> {
  const renames = new Renames();
  const forTool = new Set<string>();
  const reasons = new Set<string>();
  for (const candidate of candidates) {
    const definition = readDefinition(candidate.sql);
    const isNew = definition && !renames.originOf(definition.table);
    const addsKeys =
      definition && keysAddedBy(definition) && candidate.cost.algorithm !== 'unknown';
    if (candidate.cost.blocks !== 'nothing' && !isNew && !addsKeys) {
      const objection = await objectionTo(runner, candidate, definition, renames);
      if (objection) reasons.add(words(`${candidate.label}:`, objection, candidate.remedy));
      else forTool.add(candidate.sql);
    }
    if (definition) renames.notice(definition);
  }
  const fault = forTool.size > 0 && (await whyToolCannotRun(runner));
  if (fault) reasons.add(`${TOOL} is needed, and ${fault}`);
  if (reasons.size > 0) throw refusedOnline([...reasons]);
  return forTool;
}

export function assertCanBeOnline(runner: QueryRunner): void {
  if (!isMysqlFamily(platformOf(runner.dataSource)))
    throw refusedOnline(['--online works on MySQL and MariaDB only.']);
}

export function refusedOnline(reasons: string[]): BundleError {
  const lines = [
    'Nothing was changed, because --online may not hold writers up:',
    ...reasons.map((reason) => `  - ${reason}`),
    'Without --online it runs, and others wait for it.',
  ];
  return new BundleError('ONLINE_REFUSED', lines.join('\n'), { exitCode: REFUSED_EXIT_CODE });
}

async function objectionTo(
  runner: QueryRunner,
  { cost, dependsOnRows }: Candidate,
  definition: Definition | undefined,
  renames: Renames,
): Promise<string | undefined> {
  if (cost.algorithm === 'unknown') return 'it was not rehearsed, so it may block writers.';
  if (!definition) return 'it writes to many rows, and writers wait for each of them.';
  if (dependsOnRows)
    return 'it blocks writers, and is not safe for every value that they could write meanwhile.';
  if (!clausesForTool(definition)) return `it blocks writers, and ${TOOL} is not safe for it.`;
  const table = renames.originOf(definition.table)?.table ?? definition.table;
  const obstacle = await obstacleToTool(runner, table);
  return obstacle && `it blocks writers, and ${TOOL} cannot help, since ${table.name} ${obstacle}.`;
}
