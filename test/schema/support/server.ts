import { PLATFORMS, queryMysql, serverUrl } from '../../support/database.js';
import { copiesOnline } from '../../support/servers/abilities.js';

const FACTS = "SHOW VARIABLES WHERE Variable_name IN ('version', 'sql_require_primary_key')";
const rows = PLATFORMS.includes('mysql') ? await queryMysql(serverUrl(), FACTS) : [];
const facts = new Map<string, string>(rows.map((row: any) => [row.Variable_name, row.Value]));
const version = facts.get('version') ?? '';
const isMariaDb = /mariadb/i.test(version);
const isMysql57 = version.startsWith('5.7');

/** The MySQL or MariaDB of this run. Tests branch on this, and never on what the planner says. */
export const server = {
  isMariaDb,
  isMysql57,
  /** 8.0 or later. */
  isMysql8: !isMariaDb && !isMysql57,
  copiesOnline: isMariaDb && (await copiesOnline(serverUrl())),
  hasChecks: !isMysql57,
  requiresPrimaryKeys: facts.get('sql_require_primary_key') === 'ON',
};
