import {
  errnoOf,
  hasCode,
  isConnectionLost,
  isNodeNotReady,
  isServerReadOnly,
  PACKET_TOO_LARGE,
  READ_ONLY_TRANSACTION,
  ROLLED_BACK_BY_GROUP,
  wasNeverRun,
} from '../../sql/database-errors.js';
import type { Lease } from './host.js';
import { isReadOnlyNow } from './server-facts.js';
import { answeredWithin } from './sever.js';

/** What a failed statement says about its connection. */
export type Diagnosis =
  /** Nothing: the statement itself is at fault. */
  | 'healthy'
  | 'read-only'
  /** The primary of a group refused a write because it is making way for another. */
  | 'handing-over'
  /** A cluster node that answers, but does no work. */
  | 'not-ready'
  /** The server hung up on a statement that was too long, and did not run it. */
  | 'too-large'
  /** It was closed before the server read the statement. */
  | 'was-closed'
  | 'lost'
  /** The server did not even stop the statement when its time was up. */
  | 'hanging'
  /** The member left its group during a commit, which the others may have made all the same. */
  | 'expelled';

export interface FailedStatement {
  sql: string;
  parameters: unknown[] | undefined;
  commits: boolean;
  /** The user's own SQL may have made this session or transaction read-only. */
  isBound: boolean;
}

const REFUSED_BY_GROUP = 3098;
const COMMIT_HOOK_FAILED = 3100;
const MEMBERSHIP_TIMEOUT = 3000;

export function needsAnotherWriter(diagnosis: Diagnosis): boolean {
  return diagnosis === 'read-only' || diagnosis === 'handing-over';
}

export async function diagnose(
  error: unknown,
  lease: Lease,
  statement: FailedStatement,
): Promise<Diagnosis> {
  const errno = errnoOf(error);
  if (isConnectionLost(error)) return diagnoseLoss(error, lease, statement);
  if (isNodeNotReady(error)) return 'not-ready';
  if (isServerReadOnly(error)) return 'read-only';
  if (errno === READ_ONLY_TRANSACTION)
    return !statement.isBound || (await isDemoted(lease)) ? 'read-only' : 'healthy';
  if (errno === REFUSED_BY_GROUP && (await isDemoted(lease))) return 'handing-over';
  const failedInGroup = errno === ROLLED_BACK_BY_GROUP || errno === COMMIT_HOOK_FAILED;
  if (failedInGroup && statement.commits && (await isDemoted(lease))) return 'expelled';
  return 'healthy';
}

function diagnoseLoss(error: unknown, lease: Lease, statement: FailedStatement): Diagnosis {
  if (hasCode(error, 'STATEMENT_TIMEOUT')) return 'hanging';
  if (wasNeverRun(error)) return 'was-closed';
  // The server may hang up while the statement is still being sent, so that its reason is lost.
  const text = lease.connection.format(statement.sql, statement.parameters);
  const isTooLarge = Buffer.byteLength(text) > lease.facts.maxPacket;
  return isTooLarge || errnoOf(error) === PACKET_TOO_LARGE ? 'too-large' : 'lost';
}

/** A server that cannot say counts as demoted. */
function isDemoted({ connection, facts }: Lease): Promise<boolean> {
  const answer = isReadOnlyNow(connection, facts, { asMember: true });
  return answeredWithin(MEMBERSHIP_TIMEOUT, connection, answer).catch(() => true);
}
