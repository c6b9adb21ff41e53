import { within } from '../../../support/within.js';
import type { StatementKind } from '../../sql/statement-kind.js';
import { statementTimedOut } from '../errors.js';
import type { Target } from '../../target/target.js';
import { sever, type Lease } from './host.js';

const INTERRUPTED = 1317;
/** How long a server has to stop a statement before it counts as gone. */
const GRACE = 2000;

/**
 * Stops `statement` on the server when its time is up. The servers' own limits are no use here:
 * MySQL's covers only SELECT, and neither helps when the server has stopped answering.
 */
export async function withStatementTimeout<T>(
  target: Target,
  lease: Lease,
  kind: StatementKind,
  statement: Promise<T>,
): Promise<T> {
  const settled = statement.then(
    () => true,
    () => true,
  );
  if (await within(target.statementTimeout as number, settled, () => false)) return statement;

  // Interrupting a COMMIT would leave its outcome open even on a healthy server.
  const interruption =
    kind === 'control' ? undefined : lease.host.interrupt(lease).catch(() => undefined);
  // The KILL must have landed before the next statement is sent, or it would stop that one.
  const stopped = await within(
    GRACE,
    Promise.all([settled, interruption]).then(() => true),
    () => false,
  );
  if (!stopped) sever(lease.connection);

  const result = await statement.catch((error: unknown) => {
    throw !stopped || (error as { errno?: number }).errno === INTERRUPTED || kind === 'read'
      ? statementTimedOut(target, error)
      : error;
  });
  // An interrupted read may return part of its answer; a write that finished after all is stored.
  if (kind === 'read' || kind === 'session') throw statementTimedOut(target);
  return result;
}
