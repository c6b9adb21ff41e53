import { isMysqlFamily } from '../../orm/sql/platform.js';
import type { Session } from '../session.js';
import { inlineParameters } from './inline-parameters.js';

/** The session variables that decide what a statement stores, or whether it is stored at all. */
const DECISIVE = [
  'autocommit',
  'collation_connection',
  'completion_type',
  'div_precision_increment',
  'foreign_key_checks',
  'group_concat_max_len',
  'lc_time_names',
  'sql_auto_is_null',
  'sql_safe_updates',
  'time_zone',
  'unique_checks',
];

/** Gives the client that runs a script the session in which `migrate` would have run it. */
export async function scriptStart(session: Session): Promise<string[]> {
  const { platform, store, target } = session;
  if (!isMysqlFamily(platform))
    return [platform === 'sqlite' ? 'PRAGMA foreign_keys = OFF' : "SET TIME ZONE 'UTC'"];

  // Each migration sets its own mode.
  const configured = Object.keys(target.session).filter((name) => name !== 'sql_mode');
  const rows = await store.query('SHOW SESSION VARIABLES WHERE Variable_name IN (?)', [
    [...DECISIVE, ...configured],
  ]);
  const settings = rows.map(({ Variable_name: name, Value: value }) => {
    const isNumber = /^\d+(\.\d+)?$/.test(String(value));
    return `SET SESSION ${name} = ${isNumber ? value : inlineParameters(session, '?', [value])}`;
  });
  return ['SET NAMES utf8mb4', ...settings];
}
