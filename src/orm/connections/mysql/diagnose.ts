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
import { ask, isReadOnlyNow } from './server-facts.js';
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
const UNFIT_FOR_GROUP = `SELECT TABLE_NAME AS name FROM information_schema.TABLES
  WHERE TABLE_SCHEMA = DATABASE() AND TABLE_TYPE = 'BASE TABLE' AND (
    ENGINE <> 'InnoDB' OR TABLE_NAME NOT IN (
      SELECT TABLE_NAME FROM information_schema.COLUMNS
      WHERE TABLE_SCHEMA = DATABASE() AND COLUMN_KEY = 'PRI'))`;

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
  if (errno === REFUSED_BY_GROUP) {
    // If the server cannot say, its own error stands.
    const isPassing = await isHandingOver(lease, statement).catch(() => false);
    return isPassing ? 'handing-over' : 'healthy';
  }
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

/**
 * While it hands over, a single primary refuses writes to tables with cascading keys, as several
 * primaries do. At other times it gives that error only for a table that it cannot replicate.
 */
async function isHandingOver({ connection }: Lease, { sql }: FailedStatement): Promise<boolean> {
  const [mode] = await ask(connection, 'SELECT @@group_replication_single_primary_mode AS single');
  if (Number(mode?.single) === 0) return false;
  const unfit = await ask(connection, UNFIT_FOR_GROUP);
  const words = sql.toLowerCase();
  return !unfit.some(({ name }) => words.includes(String(name).toLowerCase()));
}
