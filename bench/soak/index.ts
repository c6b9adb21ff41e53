// Starts servers of its own, on loopback, because it kills them.
import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import {
  startGalera,
  startMysql,
  waitUntil,
  type MysqlServer,
} from '../../test/support/servers/index.js';
import { rounded, type BenchOptions } from '../support.js';
import type { Clients } from './clients.js';
import { accepted, underLoad, type Scenario } from './under-load.js';

const MEGABYTE = 2 ** 20;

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
