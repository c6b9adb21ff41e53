import { PLATFORMS, queryMysql, serverUrl } from '../../support/database.js';

const FACTS = 'SELECT VERSION() AS version, @@lower_case_table_names AS caseless';
const [facts] = PLATFORMS.includes('mysql') ? await queryMysql(serverUrl(), FACTS) : [];
const version = String(facts?.version);
const isMariaDb = /mariadb/i.test(version);
const isMysql57 = version.startsWith('5.7');

/** The MySQL or MariaDB of this run. Tests branch on this, and never on what the planner says. */
export const server = {
  isMariaDb,
  isMysql57,
  /** 8.0 or later. */
  isMysql8: !isMariaDb && !isMysql57,
  hasChecks: !isMysql57,
  lowersTableNames: Number(facts?.caseless) === 1,
};
