import type { Connection, RowDataPacket } from 'mysql2';
import type { Target } from '../../target/target.js';

/** What a connection learnt about its server. */
export interface ServerFacts {
  isMariaDb: boolean;
  isGalera: boolean;
  /** Tells this server from others behind the same address. */
  identity: string;
  rollsBackOnLockTimeout: boolean;
}

const VARIABLES = [
  'version',
  'sql_mode',
  'hostname',
  'port',
  'wsrep_on',
  'innodb_rollback_on_timeout',
];
/** The first would let an escaped value end its own string; the second turns '' into NULL. */
const UNSAFE_MODES = ['NO_BACKSLASH_ESCAPES', 'EMPTY_STRING_IS_NULL'];

export async function readVariables(
  connection: Connection,
): Promise<Record<string, string | undefined>> {
  const [rows] = await connection
    .promise()
    .query<RowDataPacket[]>(
      `SHOW SESSION VARIABLES WHERE Variable_name IN ('${VARIABLES.join("', '")}')`,
    );
  return Object.fromEntries(rows.map((row) => [row.Variable_name, row.Value]));
}

export function identityOf(variables: Record<string, string | undefined>): string {
  return `${variables.hostname}:${variables.port}`;
}

/** Makes a new session strict, utf8mb4 and UTC, whatever the server's own defaults are. */
export async function setUpSession(connection: Connection, target: Target): Promise<ServerFacts> {
  const variables = await readVariables(connection);
  const { sql_mode: ownMode, ...own } = target.session;
  const modes = String(ownMode ?? `${variables.sql_mode},STRICT_ALL_TABLES`)
    .split(',')
    .map((mode) => mode.trim().toUpperCase());
  const isGalera = variables.wsrep_on === 'ON';
  const settings = {
    sql_mode: modes.filter((mode) => mode && !UNSAFE_MODES.includes(mode)).join(','),
    autocommit: 1,
    ...(target.timezone === 'local' ? {} : { time_zone: target.timezone }),
    // A Galera node applies other nodes' commits with a delay. This makes reads wait for them.
    ...(isGalera ? { wsrep_sync_wait: 1 } : {}),
    ...own,
  };
  const [charset, collation] = target.charset.split('_');
  const names = `NAMES ${charset}${collation ? ` COLLATE ${target.charset}` : ''}`;
  const assignments = Object.entries(settings).map(
    ([name, value]) => `SESSION ${name} = ${connection.escape(value)}`,
  );
  await connection.promise().query(`SET ${names}, ${assignments.join(', ')}`);
  if (isGalera) await makeSavepointsReplicate(connection);
  return {
    isMariaDb: /mariadb/i.test(variables.version ?? ''),
    isGalera,
    identity: identityOf(variables),
    rollsBackOnLockTimeout: variables.innodb_rollback_on_timeout === 'ON',
  };
}

/**
 * Without a binary log, MariaDB gives a connection its replication buffer only at the first write. A savepoint set before
 * that is not marked in it, so what is rolled back here is still applied on the other nodes. A snapshot creates the buffer.
 */
async function makeSavepointsReplicate(connection: Connection): Promise<void> {
  await connection.promise().query('START TRANSACTION WITH CONSISTENT SNAPSHOT');
  await connection.promise().query('ROLLBACK');
}
