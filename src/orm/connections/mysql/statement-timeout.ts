import { within } from '../../../support/within.js';
import { errnoOf } from '../../sql/database-errors.js';
import type { StatementKind } from '../../sql/statement-kind.js';
import type { Target } from '../../target/target.js';
import { statementTimedOut } from '../errors.js';
import type { Lease } from './host.js';
import { sever } from './sever.js';

const INTERRUPTED = 1317;
/** How long a server has to stop a statement before it counts as gone. */
const GRACE = 2000;
const SHORTEST_WAIT = 20;

export interface RunningStatement<T> {
  kind: StatementKind;
  result: Promise<T>;
  /** For a stream: the time that its reader took, which is not the statement's. */
  reader?: { readonly waited: number };
}

/**
 * Stops a statement on the server when its time is up. The servers' own limits are no use here:
 * MySQL's covers only SELECT, and neither helps when the server has stopped answering.
 */
export async function withStatementTimeout<T>(
  target: Target,
  lease: Lease,
  { kind, result, reader }: RunningStatement<T>,
): Promise<T> {
  const { statementTimeout = Infinity } = target;
  const settled = result.then(isTrue, isTrue);
  const deadline = performance.now() + statementTimeout;
  for (let left = statementTimeout; left > 0;) {
    if (await within(Math.max(left, reader ? SHORTEST_WAIT : 0), settled, isFalse)) return result;
    left = reader ? deadline + reader.waited - performance.now() : 0;
  }

  // Interrupting a COMMIT would leave its outcome open even on a healthy server.
  const kill = kind === 'control' ? undefined : lease.host.interrupt(lease).catch(() => undefined);
  // The KILL must have landed before the next statement is sent, or it would stop that one.
  const stopped = await within(GRACE, Promise.all([settled, kill]).then(isTrue), isFalse);
  if (!stopped) sever(lease.connection);

  const value = await result.catch((error: unknown) => {
    const isOurDoing = !stopped || errnoOf(error) === INTERRUPTED || kind === 'read';
    throw isOurDoing ? statementTimedOut(target, error) : error;
  });
  // An interrupted read may return part of its answer; a write that finished after all is stored.
  if (kind === 'read' || kind === 'session') throw statementTimedOut(target);
  return value;
}

const isTrue = (): boolean => true;
const isFalse = (): boolean => false;
