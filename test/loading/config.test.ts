import { existsSync, statSync } from 'node:fs';
import { join } from 'node:path';
import {
  aggregateConfig,
  DecoratorDriver,
  EntityManagerFactory,
  loadContainer,
  remove,
  replace,
} from 'typeorm-bundle';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { createProject, type Files } from '../support/project.js';
import { failureOf, MANAGER } from '../core/support.js';

const load = async (files: Files, folder?: string): Promise<any> =>
  (await loadContainer({ root: createProject(files, { folder }).root })).config;
const utf16 = (text: string) => Buffer.from(`\uFEFF${text}`, 'utf16le');

describe('merging providers', () => {
  it('merges maps deeply, appends lists, and otherwise lets the later value win', async () => {
    const first = { map: { a: 1, b: 1 }, list: [1], text: 'x', kept: 'default' };
    const config = await aggregateConfig([
      first,
      { map: { b: 2 }, list: [1, 2], text: null, kept: undefined },
    ]);
    expect(config).toEqual({ map: { a: 1, b: 2 }, list: [1, 1, 2], text: null, kept: 'default' });
    expect(first).toEqual({ map: { a: 1, b: 1 }, list: [1], text: 'x', kept: 'default' });
  });

  it('replaces and removes on request', async () => {
    const config = await aggregateConfig([
      { a: { list: [1], gone: 1 } },
      { a: { list: replace([2]), gone: remove() }, b: { c: replace(1), d: remove() } },
    ]);
    expect(config).toEqual({ a: { list: [2] }, b: { c: 1 } });
  });

  it('takes functions, generators and classes, and names one that gives no map', async () => {
    class Module {
      getConfig() {
        return { from: ['class'] };
      }
    }
    const providers = [
      async () => ({ from: ['function'] }),
      function* () {
        yield { from: ['generator'] };
      },
      Module,
    ];
    expect(await aggregateConfig(providers)).toEqual({ from: ['function', 'generator', 'class'] });
    expect((await failureOf(aggregateConfig([{}, () => 5]))).message).toContain(
      'Config provider 2',
    );
  });

  it('treats __proto__ as an ordinary key', async () => {
    await aggregateConfig([{}, JSON.parse('{ "__proto__": { "polluted": true } }')]);
    expect(({} as any).polluted).toBeUndefined();
  });
});

describe('loading a project', () => {
  it('merges global files before local ones, in every format', async () => {
    const config = await load({
      'config/autoload/local.json': '{ "order": ["local"] }',
      'config/autoload/z.global.mjs': "export default { order: ['z.global'] }",
      'config/autoload/a.local.js': "export default { order: ['a.local'] }",
      'config/autoload/global.ts': "const order: string[] = ['global']; export default { order }",
      'config/autoload/a.global.json': '{ "order": ["a.global"] }',
      'config/autoload/a.local.js.dist': 'not loaded',
    });
    expect(config.order).toEqual(['global', 'a.global', 'z.global', 'local', 'a.local']);
  });

  it('prefers config/container.ts, whose paths start at the root', async () => {
    const config = await load({
      'config/container.ts': `import { aggregateConfig, createContainer, fileProvider } from 'typeorm-bundle';
        export default createContainer(await aggregateConfig([{ own: true }, fileProvider('settings/*.json')]));`,
      'settings/a.json': '{ "a": 1 }',
      'config/autoload/global.json': '{ "ignored": true }',
    });
    expect(config).toEqual({ own: true, a: 1 });
  });

  it("reads .env, lets real variables win, and keeps one project's values from the next", async () => {
    vi.stubEnv('BUNDLE_REAL', 'real');
    onTestFinished(() => void vi.unstubAllEnvs());
    const file = {
      'config/autoload/global.js':
        'export default { a: process.env.BUNDLE_A, real: process.env.BUNDLE_REAL }',
    };
    expect(await load({ ...file, '.env': 'BUNDLE_A="one # two"\nBUNDLE_REAL=file' })).toEqual({
      a: 'one # two',
      real: 'real',
    });
    expect(await load(file)).toEqual({ real: 'real' });
  });

  it('reads files saved on Windows, in a folder with spaces and brackets', async () => {
    const config = await load(
      {
        '.env': utf16('BUNDLE_NAME=Zoë\r\n'),
        'config/autoload/a.global.ts':
          '\uFEFFconst name: string = process.env.BUNDLE_NAME!;\r\nexport default { name };\r\n',
        'config/autoload/b.global.json': utf16('{\r\n"wide": "é"\r\n}'),
        'config/autoload/c.global.json': '\uFEFF{ "marked": true }',
      },
      'My App (copy) [2] {x}',
    );
    expect(config).toEqual({ name: 'Zoë', wide: 'é', marked: true });
  });

  it.each([
    ['local.json', '{\n"password": "hunter2" oops }'],
    ['local.json', '{ "password": hunter2 }'],
    ['local.ts', "export default { password: 'hunter2' oops }"],
    ['local.js', "export const password = 'hunter2'"],
  ])('names a broken %s without quoting it', async (name, content) => {
    const { message } = await failureOf(load({ [`config/autoload/${name}`]: content }));
    expect(message).toContain(name);
    expect(message).not.toContain('hunter2');
  });

  it.each([
    ['.env', '# first\nBUNDLE_NAME=Zoë'],
    ['config/autoload/local.json', '{\n"name": "Zoë" }'],
    ['config/autoload/local.ts', 'export default {\nname: "Zoë" }'],
  ])('refuses %s in a legacy code page instead of misreading it', async (name, text) => {
    const { message } = await failureOf(
      load({ 'config/autoload/global.json': '{}', [name]: Buffer.from(text, 'latin1') }),
    );
    expect(message).toContain(`${name} is not UTF-8: line 2`);
  });

  it('points to init when there is no config', async () => {
    expect(await failureOf(load({}))).toMatchObject({
      code: 'CONFIG_NOT_FOUND',
      message: expect.stringContaining('init'),
    });
  });
});

describe('the config cache', () => {
  const CACHED = `import { DecoratorDriver, EntityManagerFactory } from 'typeorm-bundle';
    globalThis.timesLoaded = (globalThis.timesLoaded ?? 0) + 1;
    export default { config_cache_enabled: true, url: process.env.BUNDLE_URL, pattern: /^tmp_/i, driver: DecoratorDriver,
      dependencies: { factories: { '${MANAGER}': EntityManagerFactory, other: new EntityManagerFactory('orm_other') } } };`;

  function cachedProject() {
    const project = createProject({
      'config/autoload/global.js': CACHED,
      '.env': 'BUNDLE_URL=one',
    });
    (globalThis as any).timesLoaded = 0;
    const read = async (): Promise<any> => (await loadContainer({ root: project.root })).config;
    return { ...project, read, file: join(project.root, 'data/cache/config.json') };
  }

  it('is readable by its owner only, and gives the same config without running the files', async () => {
    const { read, file } = cachedProject();
    await read();
    const config = await read();
    expect((globalThis as any).timesLoaded).toBe(1);
    expect(statSync(file).mode & 0o777).toBe(0o600);
    expect(config).toMatchObject({ url: 'one', pattern: /^tmp_/i, driver: DecoratorDriver });
    expect(config.dependencies.factories).toEqual({
      [MANAGER]: EntityManagerFactory,
      other: expect.any(EntityManagerFactory),
    });
  });

  it('gives way to a changed variable, a new file, and its own damage', async () => {
    const { read, write } = cachedProject();
    await read();
    write({ '.env': 'BUNDLE_URL=two' });
    expect((await read()).url).toBe('two');
    write({ 'config/autoload/local.json': '{ "url": "three" }' });
    expect((await read()).url).toBe('three');
    write({ 'data/cache/config.json': '{ "format": 1, "con' });
    expect((await read()).url).toBe('three');
  });

  it('names a value that cannot be cached', async () => {
    const error = await failureOf(
      load({
        'config/autoload/global.js':
          'export default { config_cache_enabled: true, mail: { send: () => 1 } }',
      }),
    );
    expect(error).toMatchObject({
      code: 'CONFIG_NOT_CACHEABLE',
      message: expect.stringContaining('mail.send'),
    });
  });

  it('is not written unless it is enabled', async () => {
    const { root } = createProject({ 'config/autoload/global.json': '{}' });
    await loadContainer({ root });
    expect(existsSync(join(root, 'data'))).toBe(false);
  });
});
