import { setTimeout as sleep } from 'node:timers/promises';
import { createContainer, type Container } from 'typeorm-bundle';
import { describe, expect, it } from 'vitest';
import { createProject } from '../support/project.js';
import { failureOf } from './support.js';

const containerOf = (dependencies: object, root?: string) =>
  createContainer({ dependencies }, { root });
const needing = (name: string) => async (container: Container) => (
  await sleep(1),
  container.get(name)
);

describe('the container', () => {
  it('creates a service once, on first use, also for concurrent lookups', async () => {
    let created = 0;
    const container = containerOf({
      factories: { a: async () => (await sleep(1), { number: ++created }) },
      aliases: { b: 'a', c: 'b' },
    });
    expect([created, container.has('c'), container.has('d')]).toEqual([0, true, false]);
    const [a, c] = await Promise.all([container.get('a'), container.get('c')]);
    expect(a).toBe(c);
    expect(await container.build('c')).toEqual({ number: 2 });
  });

  it('offers the config under both its names', async () => {
    const container = createContainer({ debug: true });
    expect(await container.get('configuration')).toBe(await container.get('config'));
    expect(await container.get('config')).toEqual({ debug: true });
  });

  it('takes functions, classes, objects and lazy imports as factories', async () => {
    const { root } = createProject({
      'lib/make.js': 'export const make = (_c, name) => `imported ${name}`; export class Plain {}',
    });
    class ByClass {
      create(_container: Container, name: string) {
        return `class ${name}`;
      }
    }
    const container = containerOf(
      {
        factories: {
          a: (_c: Container, name: string) => `function ${name}`,
          b: ByClass,
          c: new ByClass(),
          d: './lib/make.js#make',
          unused: './missing.js#x',
        },
        invokables: { e: './lib/make.js#Plain' },
        abstract_factories: [
          {
            canCreate: (_c: Container, name: string) => name.startsWith('any.'),
            create: (_c: Container, name: string) => name,
          },
        ],
      },
      root,
    );
    const services = await Promise.all(
      ['a', 'b', 'c', 'd', 'any.f'].map((name) => container.get(name)),
    );
    expect(services).toEqual(['function a', 'class b', 'class c', 'imported d', 'any.f']);
    expect((await container.get<object>('e')).constructor.name).toBe('Plain');
  });

  it('applies delegators with the last outermost, but never to ready values', async () => {
    const wrap =
      (mark: string) => async (_c: Container, _name: string, build: () => Promise<string>) =>
        `${mark}(${await build()})`;
    const container = containerOf({
      services: { ready: 'r' },
      factories: { a: () => 'a' },
      delegators: { a: [wrap('x'), wrap('y')], ready: [wrap('x')] },
    });
    expect([await container.get('a'), await container.get('ready')]).toEqual(['y(x(a))', 'r']);
  });

  it('creates an unshared service each time', async () => {
    const container = containerOf({ factories: { a: () => ({}) }, shared: { a: false } });
    expect(await container.get('a')).not.toBe(await container.get('a'));
  });

  it('tries again after a failure, which names the service and keeps the cause', async () => {
    const cause = new Error('not yet');
    let calls = 0;
    const container = containerOf({
      factories: { a: () => (calls++ === 0 ? Promise.reject(cause) : 'ready') },
    });
    expect(await failureOf(container.get('a'))).toMatchObject({
      code: 'SERVICE_NOT_CREATED',
      cause,
      message: expect.stringContaining('"a"'),
    });
    expect(await container.get('a')).toBe('ready');
  });

  it('reports the chain that led to a missing service, and the nearest name', async () => {
    const container = containerOf({
      factories: { action: needing('mailer'), mailer: needing('transprot'), transport: () => 1 },
    });
    const error = await failureOf(container.get('action'));
    expect(error.code).toBe('SERVICE_NOT_FOUND');
    expect(error.message).toMatch(/action -> mailer -> transprot.*"transport"/);
  });

  it('reports a cycle, also when its ends are asked for at the same time', async () => {
    const factories = { a: needing('b'), b: needing('c'), c: needing('a') };
    expect((await failureOf(containerOf({ factories }).get('a'))).message).toContain(
      'a -> b -> c -> a',
    );
    const container = containerOf({ factories });
    const errors = await Promise.all(['a', 'b', 'c'].map((name) => failureOf(container.get(name))));
    expect(errors.map(({ code }) => code)).toEqual([
      'SERVICE_CYCLE',
      'SERVICE_CYCLE',
      'SERVICE_CYCLE',
    ]);
    expect((await failureOf(() => containerOf({ aliases: { a: 'b', b: 'a' } }))).code).toBe(
      'SERVICE_CYCLE',
    );
  });

  it('sees no cycle in a diamond', async () => {
    const both = (container: Container) =>
      Promise.all([container.get('left'), container.get('right')]);
    const container = containerOf({
      factories: {
        top: both,
        left: needing('base'),
        right: needing('base'),
        base: () => sleep(5, 'base'),
      },
    });
    expect(await container.get('top')).toEqual(['base', 'base']);
  });

  it('disposes what it created in reverse order, past a failure, and nothing it was given', async () => {
    const closed: string[] = [];
    const service = (name: string, needs?: string) => async (container: Container) => {
      if (needs) await container.get(needs);
      return {
        dispose: async () => (
          closed.push(name),
          name === 'b' && Promise.reject(new Error('stuck'))
        ),
      };
    };
    const container = containerOf({
      services: { given: { dispose: () => closed.push('given') } },
      factories: { a: service('a', 'b'), b: service('b', 'c'), c: service('c', 'given') },
    });
    await container.get('a');
    expect((await failureOf(container.dispose())).code).toBe('DISPOSE_FAILED');
    expect(closed).toEqual(['a', 'b', 'c']);
    expect((await failureOf(container.get('a'))).code).toBe('CONTAINER_DISPOSED');
  });

  it('names a misspelt or ill-formed entry', async () => {
    expect((await failureOf(() => containerOf({ factoris: {} }))).message).toMatch(
      /dependencies\.factoris.*"factories"/,
    );
    expect((await failureOf(() => containerOf({ factories: { a: 5 } }))).message).toContain(
      'dependencies.factories.a',
    );
  });
});
