import { serve } from '@hono/node-server';
import { Hono } from 'hono';
import { DataSource } from 'typeorm';
import { Foo } from '../../entities/foo.js';

const { manager } = await new DataSource({
  type: 'mysql',
  url: process.env.DATABASE_URL,
  entities: [Foo],
}).initialize();

const app = new Hono().get('/foo/:id{[0-9]+}', async (c) => {
  const foo = await manager.findOneBy(Foo, { id: Number(c.req.param('id')) });
  return foo ? c.json(foo) : c.notFound();
});

serve({ fetch: app.fetch, hostname: '127.0.0.1', port: 0 }, ({ port }) =>
  console.log(`Listening on http://127.0.0.1:${port}`),
);
