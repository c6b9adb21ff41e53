import assert from 'node:assert/strict';
import { found } from '../../test/support/found.js';
import { queryMysql, waitUntil, type MysqlServer } from '../../test/support/servers/index.js';
import { rounded } from '../support.js';
import { startApplication, type Application } from './application.js';
import { audit, usableConnections } from './audit.js';
import { Clients } from './clients.js';

const CLIENTS = 200;
const POOL = 10;
const EXPECTED_OUTCOMES = ['GET 200', 'GET 503', 'POST 303', 'POST 500', 'POST 503'];

/** It may give the servers that take writes in the end, if not all do. */
export type Scenario = (
  clients: Clients,
  application: Application,
) => Promise<MysqlServer[] | void>;

/**
 * Keeps the clients busy during `scenario`, then checks every server against what they were told.
 */
export async function underLoad(
  title: string,
  servers: MysqlServer[],
  scenario: Scenario,
): Promise<void> {
  const first = found(servers[0], 'server');
  const firstUrl = await first.createDatabase('soak');
  await first.query("CREATE USER soak IDENTIFIED BY 'secret'; GRANT ALL ON soak.* TO soak");
  const databaseOn = ({ url }: MysqlServer) => `${url}soak`;
  const hosts = servers.map(({ url }) => new URL(url).host);
  const application = await startApplication(`mysql://soak:secret@${hosts.join()}/soak`);
  try {
    const [{ id: adGroup }] = await queryMysql(
      firstUrl,
      "SELECT id FROM ad_group WHERE status = 'ACTIVE' LIMIT 1",
    );
    const clients = new Clients(application.url, CLIENTS, adGroup);
    const writers = await scenario(clients, application).finally(() => clients.stop());
    const pool = await usableConnections(application.url, (writers ?? servers).map(databaseOn));
    const audits = await Promise.all(
      servers.map((server) => audit(databaseOn(server), clients.stories)),
    );

    const slowest = rounded(clients.slowest / 1000, 1);
    console.log(
      `\n${title}: ${clients.requests} requests, the slowest ${slowest} s; ` +
        `afterwards ${pool} of ${POOL} connections usable`,
    );
    const outcomes = Object.entries(clients.outcomes).sort();
    console.log(outcomes.map(([outcome, count]) => `${outcome}: ${count}`).join(', '));
    console.table(audits);
    for (const result of audits)
      assert.deepEqual(
        [
          result.lost,
          result['stored twice'],
          result['half saved'],
          result['stored though refused'],
        ],
        [0, 0, 0, 0],
      );
    assert.deepEqual(
      Object.keys(clients.outcomes).filter((outcome) => !EXPECTED_OUTCOMES.includes(outcome)),
      [],
    );
    assert.equal(pool, POOL);
    assert.equal(await application.stop('SIGTERM'), 0);
  } finally {
    await application.stop('SIGKILL');
  }
}

/** Waits until the clients have had that many more forms accepted. */
export function accepted(clients: Clients, count: number): Promise<void> {
  const total = () => clients.outcomes['POST 303'] ?? 0;
  const goal = total() + count;
  return waitUntil(`${count} more forms are accepted`, async () => total() >= goal, 300);
}
