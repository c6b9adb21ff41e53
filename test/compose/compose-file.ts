import { randomBytes } from 'node:crypto';
import type { Defer } from '../support/cleanup.js';
import { CHECKOUT } from '../support/project.js';
import { findProgram, freePort, LOOPBACK, run, waitUntil } from '../support/servers/host.js';

export interface ComposedMysql {
  url: string;
  restart(): Promise<void>;
}

/** Brings docker-compose.yml up under a project name of its own, so that no real volume is used. */
export async function composeUp(defer: Defer): Promise<ComposedMysql> {
  const port = await freePort();
  const image = process.env.MYSQL_IMAGE ?? process.env.TEST_MYSQL_IMAGE ?? '';
  const options = { cwd: CHECKOUT, env: { MYSQL_IMAGE: image, MYSQL_PORT: String(port) } };
  const project = ['--project-name', `typeorm-bundle-check-${randomBytes(6).toString('hex')}`];
  const standalone = findProgram(['docker-compose']);

  function compose(...args: string[]): Promise<string> {
    if (standalone) return run(standalone, [...project, ...args], options);
    return run('docker', ['compose', ...project, ...args], options);
  }

  // It does not sign in, which would fill the password cache that a restart empties.
  async function untilHealthy(): Promise<void> {
    const container = (await compose('ps', '-q', 'mysql')).trim();
    const inspect = ['inspect', '--format', '{{.State.Health.Status}}', container];
    const health = async () => (await run('docker', inspect)).trim();
    await waitUntil('the health check has decided', async () => (await health()) !== 'starting');
    if ((await health()) === 'healthy') return;
    throw new Error(`MySQL did not become healthy:\n${await compose('logs')}`);
  }

  defer(() => compose('down', '--volumes'));
  await compose('up', '--detach');
  await untilHealthy();
  return {
    url: `mysql://app:app@${LOOPBACK}:${port}/app`,
    async restart() {
      await compose('restart', 'mysql');
      await untilHealthy();
    },
  };
}
