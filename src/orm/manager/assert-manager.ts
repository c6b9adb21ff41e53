import { BundleError } from '../../support/bundle-error.js';
import { hasMethod, kindOf } from '../../support/value-kind.js';

/** Files are run without a type check, so a forgotten `await` would otherwise surface as a TypeError somewhere else. */
export function assertManager(subject: string, em: unknown): void {
  if (hasMethod(em, 'transaction') && 'dataSource' in em) return;
  const remedy = "Get one with: await container.get('doctrine.entity_manager.orm_default')";
  throw new BundleError(
    'ARGUMENT_INVALID',
    `${subject} needs an EntityManager, not ${kindOf(em)}. ${remedy}`,
  );
}
