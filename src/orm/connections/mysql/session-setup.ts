import type { Connection } from 'mysql2';
import type { Target } from '../../target/target.js';
import {
  ask,
  factsOf,
  readVariables,
  wasReadOnly,
  type ServerFacts,
  type Variables,
} from './server-facts.js';

type Settings = Record<string, string | number | bigint>;

/** The first would let an escaped value end its own string; the second turns '' into NULL. */
const UNSAFE_MODES = ['NO_BACKSLASH_ESCAPES', 'EMPTY_STRING_IS_NULL'];

/** The factory settings that TypeORM and the bundle count on. A host may have changed any. */
const RELIED_ON: Settings = {
  // With CHAIN, a write after a commit would open a transaction that nobody ends.
  completion_type: 'NO_CHAIN',
  sql_select_limit: 2n ** 64n - 1n,
  sql_auto_is_null: 'OFF',
  foreign_key_checks: 'ON',
  unique_checks: 'ON',
  check_constraint_checks: 'ON',
  // The name of a violated key is only to be had from the message.
  lc_messages: 'en_US',
};

export interface OpenSession {
  facts: ServerFacts;
  isReadOnly: boolean;
}

/** Makes a new session strict, utf8mb4 and UTC, whatever the server's own defaults are. */
export async function setUpSession(connection: Connection, target: Target): Promise<OpenSession> {
  const variables = await readSessionVariables(connection);
  const facts = factsOf(variables);
  const { sql_mode: ownMode, ...own } = target.session;
  const settings: Settings = {
    sql_mode: withoutUnsafeModes(String(ownMode ?? `${variables.sql_mode},STRICT_ALL_TABLES`)),
    autocommit: 1,
    ...changedByHost(variables),
    ...(target.timezone !== 'local' && { time_zone: target.timezone }),
    ...consistentReads(facts, target),
    ...own,
  };
  const assignments = Object.entries(settings).map(([name, value]) => {
    const isLiteral = typeof value === 'bigint' || value === 'DEFAULT';
    const literal = isLiteral ? value : connection.escape(value);
    return `SESSION ${name} = ${literal}`;
  });
  await ask(connection, `SET ${namesClause(target.charset)}, ${assignments.join(', ')}`);
  if (facts.isGalera) await makeSavepointsReplicate(connection);

  const ownValues = Object.entries(own).map(([name, value]) => [name.toLowerCase(), String(value)]);
  const current: Variables = { ...variables, ...Object.fromEntries(ownValues) };
  return { facts: factsOf(current), isReadOnly: wasReadOnly(current) };
}

async function readSessionVariables(connection: Connection): Promise<Variables> {
  const names = ['sql_mode', ...Object.keys(RELIED_ON)];
  const variables = await readVariables(connection, names);
  // A low sql_select_limit cuts this very list short, which is sorted by name.
  if (variables.version !== undefined) return variables;
  await ask(connection, `SET SESSION sql_select_limit = ${RELIED_ON.sql_select_limit}`);
  return readVariables(connection, names);
}

/** Proxies refuse to set some of these, so what is right already is left alone. */
function changedByHost(variables: Variables): Settings {
  const isChanged = ([name, value]: [string, unknown]): boolean =>
    name in variables && variables[name] !== String(value);
  return Object.fromEntries(Object.entries(RELIED_ON).filter(isChanged));
}

/** A cluster's nodes apply each other's commits with a delay. These make a read wait for them. */
function consistentReads(facts: ServerFacts, target: Target): Settings {
  if (facts.isGalera) return { wsrep_sync_wait: 1 };
  const usesSeveral = target.primaries.length + target.replicas.length > 1;
  return facts.isInGroup && usesSeveral ? { group_replication_consistency: 'BEFORE' } : {};
}

function withoutUnsafeModes(sqlMode: string): string {
  const modes = sqlMode.split(',').map((mode) => mode.trim().toUpperCase());
  return modes.filter((mode) => mode && !UNSAFE_MODES.includes(mode)).join(',');
}

function namesClause(charsetOrCollation: string): string {
  const [charset, collation] = charsetOrCollation.split('_');
  if (!collation) return `NAMES ${charset}`;
  // Results would be labelled with the collation, and mysql2 cannot decode the newest labels.
  return `NAMES ${charset} COLLATE ${charsetOrCollation}, character_set_results = ${charset}`;
}

/**
 * Without a binary log, MariaDB gives a connection its replication buffer only at the first write.
 * A savepoint set before that is not marked in it, so what is rolled back here is still applied on
 * the other nodes. A snapshot creates the buffer.
 */
async function makeSavepointsReplicate(connection: Connection): Promise<void> {
  await ask(connection, 'START TRANSACTION WITH CONSISTENT SNAPSHOT');
  await ask(connection, 'ROLLBACK');
}
