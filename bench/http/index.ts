import { fork } from 'node:child_process';
import { once } from 'node:events';
import { found } from '../../test/support/found.js';
import {
  CHECKOUT,
  CLI,
  createFoo,
  median,
  printedUrl,
  ratiosOf,
  rounded,
  statementCount,
  withDatabase,
  type BenchOptions,
} from '../support.js';
import { applyLoad } from './load.js';

const CONNECTIONS = 32;
const BASELINE = 'Hono + TypeORM';

/**
 * The bundle's contender is the reference application as it stands, with all of its routes and
 * middleware.
 */
const CONTENDERS: Record<string, Contender> = {
  [BASELINE]: { file: 'bench/http/hono-server.ts' },
  'typeorm-bundle': { file: 'app/server.js' },
  'NestJS (Express) + TypeORM': { file: 'bench/http/nest-server.ts' },
  'NestJS (Fastify) + TypeORM': {
    file: 'bench/http/nest-server.ts',
    env: { NEST_PLATFORM: 'fastify' },
  },
};

type Contender = { file: string; env?: object };
type Server = Awaited<ReturnType<typeof startServer>>;
type Sample = Awaited<ReturnType<typeof measure>>;

async function startServer(name: string, { file, env }: Contender, databaseUrl: string) {
  const child = fork(CLI, ['run', file], {
    cwd: CHECKOUT,
    execArgv: ['--import', new URL('report-cpu.js', import.meta.url).href],
    env: {
      ...process.env,
      ...env,
      DATABASE_URL: databaseUrl,
      PORT: '0',
      NODE_ENV: 'production',
      APP_DEBUG: '',
    },
    stdio: ['ignore', 'pipe', 'inherit', 'ipc'],
  });
  const exited = once(child, 'exit');
  const origin = await Promise.race([
    printedUrl(child),
    exited.then(() => Promise.reject(new Error(`${name} did not start.`))),
  ]);
  return {
    name,
    url: new URL('/foo/1', origin),
    async cpuMicroseconds(): Promise<number> {
      child.send('cpu');
      const [{ user, system }] = await once(child, 'message');
      return user + system;
    },
    stop: () => (child.kill('SIGKILL'), exited),
  };
}

async function measure(server: Server, databaseUrl: string, milliseconds: number) {
  const before = {
    statements: await statementCount(databaseUrl),
    cpu: await server.cpuMicroseconds(),
    time: performance.now(),
  };
  const answers = await applyLoad(server.url, {
    connections: CONNECTIONS,
    milliseconds,
    expected: '{"id":1,"name":"Testing"}',
  });
  return {
    perSecond: (1000 * answers) / (performance.now() - before.time),
    cpu: ((await server.cpuMicroseconds()) - before.cpu) / answers,
    statements: ((await statementCount(databaseUrl)) - before.statements) / answers,
  };
}

function summary(samples: Sample[], baseline: Sample[]) {
  const speedsOf = (list: Sample[]) => list.map(({ perSecond }) => perSecond);
  const ratios = ratiosOf(speedsOf(samples), speedsOf(baseline));
  return {
    'requests/s': Math.round(median(speedsOf(samples))),
    ratio: rounded(median(ratios)),
    'range of ratios': `${Math.min(...ratios).toFixed(2)} to ${Math.max(...ratios).toFixed(2)}`,
    'server CPU µs/request': Math.round(median(samples.map(({ cpu }) => cpu))),
    // The counter is the server's, so the least is the one that no other client has added to.
    statements: rounded(Math.min(...samples.map(({ statements }) => statements)), 1),
  };
}

async function compare(databaseUrl: string, quick?: boolean): Promise<void> {
  const [rounds, warmUp] = quick ? [3, 2000] : [15, 6000];
  const servers: Server[] = [];
  try {
    await createFoo(databaseUrl);
    for (const [name, contender] of Object.entries(CONTENDERS))
      servers.push(await startServer(name, contender, databaseUrl));
    for (const server of servers) await measure(server, databaseUrl, warmUp);

    const runs = servers.map((server) => ({ server, samples: [] as Sample[] }));
    for (let round = 0; round < rounds; round++) {
      for (const { server, samples } of round % 2 ? runs : runs.toReversed())
        samples.push(await measure(server, databaseUrl, 1000));
    }
    const baseline = found(
      runs.find(({ server }) => server.name === BASELINE),
      BASELINE,
    );
    const rows = runs.map(({ server, samples }) => [
      server.name,
      summary(samples, baseline.samples),
    ]);
    console.log(
      `GET /foo/1 on ${CONNECTIONS} connections, median of ${rounds} rounds ` +
        `(target: 0.9x ${BASELINE}, and ahead of NestJS)`,
    );
    console.table(Object.fromEntries(rows));
  } finally {
    await Promise.all(servers.map((server) => server.stop()));
  }
}

export default function run({ url, quick }: BenchOptions): Promise<void> {
  return withDatabase(url, (databaseUrl) => compare(databaseUrl, quick));
}
