import { Column, Entity, PrimaryGeneratedColumn, type EntityManager } from 'typeorm';
import { remove } from 'typeorm-bundle';
import { beforeAll, describe, expect, it } from 'vitest';
import { afterThisSuite } from '../support/cleanup.js';
import { openManager } from '../support/manager.js';
import { FRAMEWORKS } from './frameworks.js';

@Entity()
class Note {
  @PrimaryGeneratedColumn() id!: number;
  @Column() text!: string;
}

const defer = afterThisSuite();
let replicated: EntityManager;
let single: EntityManager;

// A second database stands for a replica that never catches up.
beforeAll(async () => {
  const [primary, replica] = [
    await openManager({ entities: [Note], defer }),
    await openManager({ entities: [Note], defer }),
  ];
  const params = { url: remove(), primary: { url: primary.url }, replica: [{ url: replica.url }] };
  const config = { doctrine: { connection: { orm_default: { params } } } };
  replicated = (await openManager({ entities: [Note], url: primary.url, config, defer })).em;
  single = primary.em;
});

describe.each(Object.entries(FRAMEWORKS))('reading your writes in %s', (name, start) => {
  async function serve(em: EntityManager, methods: string[]) {
    const text = `${name} ${methods}`;
    const server = await start({
      em,
      transaction: { methods },
      async action(body) {
        if (!body?.write) return { body: String(await em.existsBy(Note, { text })) };
        await em.insert(Note, { text });
        return {
          status: 303,
          headers: { Location: '/', 'Set-Cookie': 'own=1' },
          body: String(await em.existsBy(Note, { text })),
        };
      },
    });
    return {
      server,
      saved: await fetch(server, {
        method: 'POST',
        body: new URLSearchParams({ write: '1' }),
        redirect: 'manual',
      }),
    };
  }

  it.each([[[]], [['POST']]])(
    'shows the writer, and only the writer, its row behind the redirect (transactions: %j)',
    async (methods) => {
      const { server, saved } = await serve(replicated, methods);
      expect(await saved.text()).toBe('true');
      const cookies = saved.headers.getSetCookie();
      expect(cookies).toEqual(['own=1', expect.stringContaining('Max-Age=5')]);

      const writer = await fetch(server, {
        headers: { Cookie: cookies.map((cookie) => cookie.split(';')[0]).join('; ') },
      });
      expect([await writer.text(), writer.headers.getSetCookie()]).toEqual(['true', []]);
      expect(await (await fetch(server)).text()).toBe('false');
    },
  );

  it('sets no cookie without replicas', async () => {
    expect((await serve(single, [])).saved.headers.getSetCookie()).toEqual(['own=1']);
  });
});
