import { randomBytes } from 'node:crypto';
import { afterThisTest } from '../../support/cleanup.js';
import { adminUrl, databaseName, queryMysql } from '../../support/database.js';

/** The URL of a new account that has these privileges on the database of `url`, and no others. */
export async function accountWith(
  privileges: string,
  url: string,
  admin = adminUrl(),
): Promise<string> {
  const username = `user_${randomBytes(4).toString('hex')}`;
  const password = `secret-${randomBytes(4).toString('hex')}`;
  afterThisTest(() => queryMysql(admin, `DROP USER ${username}`));
  await queryMysql(
    admin,
    `CREATE USER ${username} IDENTIFIED BY '${password}';
    GRANT ${privileges} ON ${databaseName(url)}.* TO ${username}`,
  );
  return Object.assign(new URL(url), { username, password }).href;
}
