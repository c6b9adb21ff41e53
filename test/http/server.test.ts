import { once } from 'node:events';
import { connect } from 'node:net';
import { describe, expect, it } from 'vitest';
import { afterThisTest } from '../support/cleanup.js';
import { createDatabase, queryMysql } from '../support/database.js';
import { gate } from '../support/gate.js';
import { createProject } from '../support/project.js';
import { answer, openApplication, withCode } from './open-application.js';

const OPTIONS = { port: 0, signals: [], overrideGlobalObjects: false };

describe('app.listen()', () => {
  it('says so when the port is taken', async () => {
    const { app } = await openApplication();
    const { port, close } = await app.listen(OPTIONS);
    afterThisTest(close);
    await expect(app.listen({ ...OPTIONS, port })).rejects.toEqual(
      withCode('LISTEN_FAILED', 'in use'),
    );
  });

  it('closes without waiting for idle connections', async () => {
    const { app } = await openApplication();
    const { url, port, close } = await app
      .get('/', answer('hello'))
      .listen({ ...OPTIONS, drainTimeout: 600_000 });
    const spare = connect(port, '127.0.0.1');
    await once(spare, 'connect');
    expect(await (await fetch(url)).text()).toBe('hello');
    await Promise.all([close(), once(spare, 'close')]);
    await expect(fetch(url)).rejects.toThrow();
  });

  it('gives up on a request that outlasts drainTimeout', async () => {
    const { app } = await openApplication();
    const entered = gate();
    const { url, close } = await app
      .get('/', () => (entered.open(), gate<Response>().opened))
      .listen({ ...OPTIONS, drainTimeout: 50 });
    const outcome = fetch(url).catch(() => 'cut off');
    await entered.opened;
    await close();
    expect(await outcome).toBe('cut off');
  });

  it('on SIGTERM refuses new requests, lets one commit, closes the pool and exits', async () => {
    const database = await createDatabase();
    await queryMysql(database, 'CREATE TABLE note (id int PRIMARY KEY)');
    const project = createProject({
      'server.ts': `import { once } from 'node:events';
        import { Entity, PrimaryColumn } from 'typeorm';
        import { createContainer, EntityManagerFactory } from 'typeorm-bundle';
        import { createApplication, transactionPerRequest } from 'typeorm-bundle/http';
        import { existsSync } from 'node:fs';
        import { setTimeout as sleep } from 'node:timers/promises';

        @Entity() class Note { @PrimaryColumn() id!: number; }

        const container = createContainer({
          dependencies: {
            factories: { 'doctrine.entity_manager.orm_default': EntityManagerFactory },
          },
          doctrine: {
            connection: { orm_default: { params: { url: ${JSON.stringify(database)} } } },
            driver: { orm_default: { class: 'DecoratorDriver', entities: [Note] } },
          },
        });
        const em = await container.get('doctrine.entity_manager.orm_default');
        const app = await createApplication(container);
        app.post('/', [transactionPerRequest(em), async (c) => {
          console.log('entered');
          while (!existsSync('go-on')) await sleep(10);
          await em.insert(Note, { id: 1 });
          return c.text('saved');
        }]);
        console.log((await app.listen(0)).url);
        void once(process, 'beforeExit')
          .then(() => console.log('pool open:', em.dataSource.isInitialized));`,
    });
    const { child, output, finished } = project.start('run', 'server.ts');
    afterThisTest(() => child.kill('SIGKILL'));
    await expect.poll(() => output.stdout || output.stderr).toContain('http://');
    const url = output.stdout.trim();
    const running = fetch(url, { method: 'POST' });
    await expect.poll(() => output.stdout).toContain('entered');

    child.kill('SIGTERM');
    await expect
      .poll(() =>
        fetch(url).then(
          () => 'open',
          () => 'refused',
        ),
      )
      .toBe('refused');
    project.write({ 'go-on': '' });
    expect(await (await running).text()).toBe('saved');
    expect(await finished).toMatchObject({
      code: 0,
      stderr: '',
      stdout: expect.stringContaining('pool open: false'),
    });
    expect(await queryMysql(database, 'SELECT id FROM note')).toEqual([{ id: 1 }]);
  });
});
