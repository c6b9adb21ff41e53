import type { QueryRunner } from 'typeorm';
import { checksDueAt, costUnderLock } from '../live/gap.js';
import { Renames } from '../live/renames.js';
import { passedChecks, sharedSteps, type SchemaStep } from '../model/plan.js';
import { readDefinition } from '../statements/definition.js';
import { EMPTY, sizeOf, type Size } from './table-sizes.js';

/** Gives each step the size of its table. `originOf` names the existing table as SQL, if any. */
export async function addSizes(
  runner: QueryRunner,
  steps: SchemaStep[],
  originOf: (table: string) => string | undefined,
): Promise<void> {
  const sizes = new Map<string, Size>();
  for (const step of steps) {
    const origin = originOf(step.table);
    const size = origin ? (sizes.get(origin) ?? (await sizeOf(runner, origin))) : EMPTY;
    if (origin) sizes.set(origin, size);
    step.impact = { ...step.impact, ...size };
  }
}

/** MySQL: a step whose check is repeated under a lock keeps readers out as well. */
export function addLocks(steps: SchemaStep[]): void {
  const checks = steps.flatMap(passedChecks);
  const renames = new Renames();
  for (const sharing of sharedSteps(steps)) {
    for (const sql of sharing.flatMap(({ up }) => up)) {
      const definition = readDefinition(sql);
      if (!definition) continue;
      const due = checksDueAt(definition, renames.originOf(definition.table), checks);
      for (const step of sharing)
        step.impact = { ...step.impact, ...costUnderLock(step.impact, due) };
      renames.notice(definition);
    }
  }
}
