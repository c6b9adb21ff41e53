import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { createTestContainer, withRollback } from 'typeorm-bundle/testing';
import { describe, expect, it, onTestFinished } from 'vitest';
import { createDatabase } from '../support/database.js';
import { doctrineConfig } from '../support/doctrine-config.js';
import { createProject } from '../support/project.js';
import { FOO, MANAGER } from './support.js';

const PRODUCTION_SERVERS = { primary: { port: 1 }, replica: [{ port: 1 }] };

describe('the testing helpers', () => {
  @Entity()
  class Foo {
    @PrimaryGeneratedColumn() id!: number;
    @Column({ length: 32 }) name!: string;
  }

  async function testContainer() {
    const { root } = createProject({
      'config/autoload/doctrine.global.ts': doctrineConfig('mysql://production@127.0.0.1:1/app'),
      'config/autoload/app.global.js':
        "export default { dependencies: { factories: { mailer: () => 'real', signup: (c) => c.get('mailer') } } }",
      // The test's URL must also win over these.
      'config/autoload/servers.local.json': JSON.stringify({
        doctrine: { connection: { orm_default: { params: PRODUCTION_SERVERS } } },
      }),
      'entities/foo.ts': FOO,
    });
    const config = {
      doctrine: { connection: { orm_default: { params: { url: await createDatabase() } } } },
    };
    const container = await createTestContainer({ root, config, services: { mailer: 'fake' } });
    onTestFinished(() => container.dispose());
    const em = await container.get(MANAGER);
    await em.dataSource.synchronize();
    return { container, em };
  }

  it("overrides services and config, and accepts the test runner's own copy of an entity class", async () => {
    const { container, em } = await testContainer();
    expect(await container.get('signup')).toBe('fake');
    await em.save(Object.assign(new Foo(), { name: 'Testing' }));
    expect(await em.find(Foo)).toEqual([{ id: 1, name: 'Testing' }]);
    expect(em.dataSource.hasMetadata(class Foo {})).toBe(false);
  });

  it("refuses config given in place of its options, which would leave the project's own database in use", async () => {
    await expect(createTestContainer({ doctrine: {} } as never)).rejects.toThrow(
      'no option "doctrine". Known: root, config, services.',
    );
  });

  it('rolls a test back, its own transactions included, whether it passes or fails', async () => {
    const { em } = await testContainer();
    const count = await withRollback(
      em,
      async () => (
        await em.transaction('SERIALIZABLE', () => em.insert(Foo, { name: 'a' })),
        em.count(Foo)
      ),
    );
    const failure = new Error('assertion');
    await expect(
      withRollback(em, async () => (await em.insert(Foo, { name: 'b' }), Promise.reject(failure))),
    ).rejects.toBe(failure);
    expect([count, await em.count(Foo)]).toEqual([1, 0]);
  });
});
