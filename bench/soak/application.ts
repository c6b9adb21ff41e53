import assert from 'node:assert/strict';
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { run } from '../../test/support/servers/host.js';
import { CHECKOUT, CLI, printedUrl } from '../support.js';

export type Application = Awaited<ReturnType<typeof startApplication>>;

/** The reference application as it stands, migrated and seeded, in a process of its own. */
export async function startApplication(databaseUrl: string) {
  const env = {
    ...process.env,
    DATABASE_URL: databaseUrl,
    PORT: '0',
    NODE_ENV: 'production',
    APP_DEBUG: '',
  };
  for (const command of ['migrate', 'seed'])
    await run(process.execPath, [CLI, command], { cwd: CHECKOUT, env });
  const child = fork(CLI, ['run', 'app/server.js'], {
    cwd: CHECKOUT,
    env,
    execArgv: ['--expose-gc', '--import', new URL('report-heap.js', import.meta.url).href],
    stdio: ['ignore', 'pipe', 'ignore', 'ipc'],
  });
  const exited = once(child, 'exit');
  const whileRunning = <T>(work: Promise<T>) =>
    Promise.race([work, exited.then(() => assert.fail('The application has stopped.'))]);
  const url = await whileRunning(printedUrl(child));

  return {
    url,
    async memory(): Promise<NodeJS.MemoryUsage> {
      child.send('memory');
      return (await whileRunning(once(child, 'message')))[0];
    },
    /** Resolves to the exit code. */
    async stop(signal: NodeJS.Signals): Promise<number | null> {
      child.kill(signal);
      return (await exited)[0];
    },
  };
}
