import { provideMysql } from './provide-mysql.js';

export default async function setup() {
  const server = await provideMysql();
  process.stderr.write(`Testing on ${server.description}\n`);
  process.env.TEST_MYSQL_SERVER = server.url;
  process.env.TEST_MYSQL_ADMIN = server.adminUrl ?? server.url;
  return async () => void (await server.dispose());
}
