import { BundleError } from '../../support/bundle-error.js';
import { hasMethod, kindOf } from '../../support/value-kind.js';
import { adoptManager } from '../../typeorm-internals/new-names.js';

/**
 * Files are run without a type check, so a forgotten `await` would otherwise surface as a TypeError
 * somewhere else.
 */
export function assertManager(subject: string, em: unknown): void {
  const isManager = hasMethod(em, 'transaction');
  if (isManager) adoptManager(em);
  if (isManager && 'dataSource' in em) return;
  const remedy = "Get one with: await container.get('doctrine.entity_manager.orm_default')";
  throw new BundleError(
    'ARGUMENT_INVALID',
    `${subject} needs an EntityManager, not ${kindOf(em)}. ${remedy}`,
  );
}
