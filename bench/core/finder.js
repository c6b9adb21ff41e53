// One contender in a process of its own: ambient transactions slow every promise in theirs, and
// must not slow the rival's.
import assert from 'node:assert/strict';
import { DataSource, EntitySchema } from 'typeorm';

const [contender, url] = process.argv.slice(2);
const Foo = new EntitySchema({
  name: 'Foo',
  columns: {
    id: { type: Number, primary: true, generated: true },
    name: { type: String, length: 32 },
  },
});

async function injectedManager() {
  const { createContainer, EntityManagerFactory, EntitySchemaDriver } =
    await import('typeorm-bundle');
  const doctrine = {
    connection: { orm_default: { params: { url } } },
    driver: { orm_default: { class: EntitySchemaDriver, entities: [Foo] } },
  };
  return createContainer({
    dependencies: { factories: { em: EntityManagerFactory } },
    doctrine,
  }).get('em');
}

const em =
  contender === 'bundle'
    ? await injectedManager()
    : (await new DataSource({ type: 'mysql', url, entities: [Foo] }).initialize()).manager;
// As in any real application, a transaction has run before.
await em.transaction((manager) => manager.count(Foo));

process.on('message', async (count) => {
  const start = performance.now();
  for (let done = 0; done < count; done++)
    assert.equal((await em.findOneBy(Foo, { id: 1 })).name, 'Testing');
  process.send((1000 * (performance.now() - start)) / count);
});
process.on('disconnect', () => em.dataSource.destroy());
process.send('ready');
