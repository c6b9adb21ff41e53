import { randomBytes } from 'node:crypto';
import type { Program } from './host.js';
import { startMysql, type MysqlServer } from './mysql.js';

const HOSTED_OPTIONS = [
  '--sql-require-primary-key=ON',
  '--gtid-mode=ON',
  '--enforce-gtid-consistency=ON',
  '--log-bin=binlog',
  // Without it, nobody but root could create a trigger on a server with a binary log.
  '--log-bin-trust-function-creators=ON',
  '--require-secure-transport=ON',
];

/** MySQL 8 as providers configure it, and an account with rights on its own databases only. */
export async function startHostedMysql(
  program: Program,
): Promise<{ server: MysqlServer; customerUrl: string }> {
  const lifelongOptions = ['--lower-case-table-names=1'];
  const server = await startMysql({ program, options: HOSTED_OPTIONS, lifelongOptions });
  const password = randomBytes(12).toString('hex');
  await server.query('CREATE USER customer IDENTIFIED BY ?', [password]);
  await server.query('GRANT ALL ON `bundle\\_test\\_%`.* TO customer');
  const customerUrl = Object.assign(new URL(server.url), { username: 'customer', password }).href;
  return { server, customerUrl };
}
