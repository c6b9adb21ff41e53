import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import type { BundleConfig } from 'typeorm-bundle';
import { createApplication, readiness } from 'typeorm-bundle/http';
import { describe, expect, it } from 'vitest';
import { openManager } from '../support/manager.js';
import { createDatabase } from '../support/database.js';
import { openRelay } from './relay.js';

@Entity()
class Note {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ length: 20 }) text!: string;
}

async function openWithDatabase(config: BundleConfig = {}, url?: string) {
  const logged: Error[] = [];
  const http = {
    logger: { error: ({ err }: { err: Error }) => void logged.push(err) },
    ...config.http,
  };
  const { container, em } = await openManager({
    entities: [Note],
    url,
    createTables: true,
    config: { ...config, http },
  });
  const app = await createApplication(container);
  app.get('/ready', readiness(em)).get('/count', async (c) => c.json(await em.count(Note)));
  app.get('/page/:reads', async (c) => {
    for (let id = 0; id < Number(c.req.param('reads')); id++)
      await em.findBy(Note, { id, text: '<script>' });
    return c.html('<html><body>Page</body></html>');
  });
  const request = (path: string) => app.fetch(new Request(`http://localhost${path}`));
  return { app, em, request, logged, text: async (path: string) => (await request(path)).text() };
}

describe('while the database is down', () => {
  it('pages and the readiness probe answer 503, and they recover with it', async () => {
    const relay = await openRelay(await createDatabase());
    const { request } = await openWithDatabase(
      { doctrine: { connection: { orm_default: { connect_retries: 0 } } } },
      relay.url,
    );
    const statuses = async () => [
      (await request('/ready')).status,
      (await request('/count')).status,
    ];
    expect(await statuses()).toEqual([200, 200]);

    await relay.stop();
    expect(await statuses()).toEqual([503, 503]);
    const page = await request('/count');
    expect(page.headers.get('Retry-After')).toBe('1');
    expect(await page.text()).not.toContain('127.0.0.1');

    await relay.start();
    await expect.poll(statuses).toEqual([200, 200]);
  });
});

describe('a failed query', () => {
  it('is a 500, and is logged without its values', async () => {
    const { app, em, request, logged } = await openWithDatabase();
    app.get('/write', async (c) =>
      c.json(await em.insert(Note, { text: 'a password that is too long' })),
    );
    expect((await request('/write')).status).toBe(500);
    expect(logged[0]?.message).toContain('too long for column');
    expect(JSON.stringify(logged) + logged[0]?.stack).not.toContain('password');
  });
});

describe('the toolbar', () => {
  it("shows each request's own SQL, with values as text", async () => {
    const { text } = await openWithDatabase({ debug: true });
    const [one, two] = await Promise.all([text('/page/1'), text('/page/2')]);
    expect(one).toMatch(/Page<style>[^]+1 query in[^]+FROM `note`[^]+&lt;script&gt;[^]+<\/body>/);
    expect(two).toContain('2 queries in');
    expect(one + two).not.toMatch(/<script>|N\+1/);
  });

  it('warns of a query in a loop', async () => {
    expect(await (await openWithDatabase({ debug: true })).text('/page/5')).toMatch(
      /N\+1 suspected[^]+Ran 5 times/,
    );
  });

  it('gives other responses only a Server-Timing header', async () => {
    const response = await (await openWithDatabase({ debug: true })).request('/count');
    expect([await response.text(), response.headers.get('Server-Timing')]).toEqual([
      '0',
      expect.stringMatching(/^sql;dur=[\d.]+;desc="1 /),
    ]);
  });

  it.each([{}, { debug: true, http: { toolbar: false } }])(
    'is absent with the config %j',
    async (config) => {
      const response = await (await openWithDatabase(config)).request('/page/1');
      expect([await response.text(), response.headers.get('Server-Timing')]).toEqual([
        '<html><body>Page</body></html>',
        null,
      ]);
    },
  );
});
