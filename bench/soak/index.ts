// Starts servers of its own, on loopback, because it kills them.
import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { found } from '../../test/support/found.js';
import {
  queryMysql,
  startGalera,
  startMysql,
  waitUntil,
  type MysqlServer,
} from '../../test/support/servers/index.js';
import { rounded, type BenchOptions } from '../support.js';
import { startApplication, type Application } from './application.js';
import { audit, usableConnections } from './audit.js';
import { Clients } from './clients.js';

const CLIENTS = 200;
const POOL = 10;
const MEGABYTE = 2 ** 20;
const EXPECTED_OUTCOMES = ['GET 200', 'GET 503', 'POST 303', 'POST 500', 'POST 503'];

type Scenario = (clients: Clients, application: Application) => Promise<void>;

/**
 * Keeps the clients busy during `scenario`, then checks every server against what they were told.
 */
async function underLoad(title: string, servers: MysqlServer[], scenario: Scenario): Promise<void> {
  const firstUrl = await found(servers[0], 'server').createDatabase('soak');
  const urls = servers.map(({ url }) => `${url}soak`);
  const application = await startApplication(
    `mysql://root@${servers.map(({ port }) => `127.0.0.1:${port}`).join(',')}/soak`,
  );
  try {
    const [{ id: adGroup }] = await queryMysql(
      firstUrl,
      "SELECT id FROM ad_group WHERE status = 'ACTIVE' LIMIT 1",
    );
    const clients = new Clients(application.url, CLIENTS, adGroup);
    await scenario(clients, application).finally(() => clients.stop());
    const pool = await usableConnections(application.url, urls);
    const audits = await Promise.all(urls.map((url) => audit(url, clients.stories)));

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
function accepted(clients: Clients, count: number): Promise<void> {
  const total = () => clients.outcomes['POST 303'] ?? 0;
  const goal = total() + count;
  return waitUntil(`${count} more forms are accepted`, async () => total() >= goal, 300);
}

/** Kills each victim in turn with `kill -9`, and starts it again once `meanwhile` has passed. */
function killing(
  victims: MysqlServer[],
  forms: number,
  meanwhile: (clients: Clients) => Promise<unknown>,
): Scenario {
  return async (clients) => {
    for (const victim of victims) {
      await accepted(clients, forms);
      await victim.kill();
      await meanwhile(clients);
      await victim.start();
    }
    await accepted(clients, forms);
  };
}

function watchingMemory(requests: number): Scenario {
  return async (clients, application) => {
    const samples: Record<string, { 'heap MB': number; 'resident MB': number }> = {};
    for (let tenth = 1; tenth <= 10; tenth++) {
      await waitUntil(
        'the requests are served',
        async () => clients.requests >= (requests * tenth) / 10,
        600,
      );
      const { heapUsed, rss } = await application.memory();
      samples[`${(requests * tenth) / 10} requests`] = {
        'heap MB': rounded(heapUsed / MEGABYTE, 1),
        'resident MB': Math.round(rss / MEGABYTE),
      };
    }
    console.table(samples);
    // The heap swings with the requests under way, so the halves are compared by their lowest
    // points.
    const heaps = Object.values(samples).map((sample) => sample['heap MB']);
    assert.ok(
      Math.min(...heaps.slice(-3)) < 1.15 * Math.min(...heaps.slice(1, 4)),
      'The heap has grown.',
    );
  };
}

async function withServer(work: (server: MysqlServer) => Promise<void>): Promise<void> {
  const server = await startMysql({ durable: true });
  await work(server).finally(() => server.dispose());
}

export default async function run({ quick }: BenchOptions): Promise<void> {
  const [kills, forms, requests] = quick ? [1, 300, 5000] : [3, 1000, 100_000];
  await withServer((server) =>
    underLoad(
      `One server, killed ${kills}x`,
      [server],
      killing(Array(kills).fill(server), forms, () => sleep(3000)),
    ),
  );

  const galera = await startGalera(3, { durable: true });
  try {
    // The application moves down the list, so each victim is the node it writes to.
    await underLoad(
      `Galera, the node in use killed ${kills}x`,
      galera.nodes,
      killing(galera.nodes.slice(0, kills), forms, (clients) => accepted(clients, forms)),
    );
  } finally {
    await galera.dispose();
  }
  await withServer((server) => underLoad('No faults', [server], watchingMemory(requests)));
}
