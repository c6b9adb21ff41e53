import { BundleError } from '../../support/bundle-error.js';
import type { Finding, SchemaPlan } from './plan.js';

export const REFUSED_EXIT_CODE = 3;

const BLOCKED = ['the change cannot succeed', 'Correct those rows or the entity, and try again.'];
const LOSSY = [
  'data would be lost',
  'To accept that, pass --allow-data-loss (in code, allowDataLoss).',
];

/**
 * Nothing was changed, because a change would lose data (`DATA_LOSS_REFUSED`) or cannot succeed
 * (`SCHEMA_BLOCKED`).
 */
export class SchemaRefusedError extends BundleError {
  readonly findings: Finding[];
  /** The whole plan, when there was one. */
  readonly plan?: SchemaPlan;

  constructor(refusal: {
    blocked: boolean;
    reasons: string[];
    findings: Finding[];
    plan?: SchemaPlan;
  }) {
    const list = refusal.reasons.map((reason) => `\n  - ${reason}`).join('');
    const [cause, remedy] = refusal.blocked ? BLOCKED : LOSSY;
    const message = `Nothing was changed, because ${cause}:${list}\n${remedy}`;
    super(refusal.blocked ? 'SCHEMA_BLOCKED' : 'DATA_LOSS_REFUSED', message, {
      exitCode: REFUSED_EXIT_CODE,
    });
    this.findings = refusal.findings;
    this.plan = refusal.plan;
  }
}

export function invalidRename(message: string): BundleError {
  return new BundleError('RENAME_INVALID', message);
}
