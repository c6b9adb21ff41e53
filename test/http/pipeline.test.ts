import { cors } from 'hono/cors';
import {
  DISPATCH_MIDDLEWARE,
  path,
  ROUTING_MIDDLEWARE,
  type AppContext,
  type MiddlewareFunction,
} from 'typeorm-bundle/http';
import { describe, expect, expectTypeOf, it } from 'vitest';
import { answer, fail, note, openApplication, withCode } from './open-application.js';

declare module 'typeorm-bundle/http' {
  interface RequestAttributes {
    user: { name: string };
  }
}

describe('the pipeline', () => {
  it('runs higher priorities first, and ties in written order', async () => {
    const trail: string[] = [];
    const { request } = await openApplication({
      middleware_pipeline: [
        { middleware: note(trail, 'last'), priority: -5 },
        { middleware: note(trail, 'default') },
        { middleware: note(trail, 'first'), priority: 100 },
        { middleware: [note(trail, 'tie'), [note(trail, 'nested')]], priority: 1 },
      ],
    });
    await request('/');
    expect(trail).toEqual(['first', 'default', 'tie', 'nested', 'last']);
  });

  it('takes functions, objects, service names and services that are lists', async () => {
    const trail: string[] = [];
    const { text } = await openApplication({
      dependencies: {
        services: { both: [note(trail, 'listed'), 'single'], single: note(trail, 'service') },
      },
      middleware_pipeline: {
        all: {
          middleware: [{ process: note(trail, 'object') }, 'both', { handle: answer('handled') }],
        },
      },
    });
    expect(await text('/')).toBe('handled');
    expect(trail).toEqual(['object', 'listed', 'service']);
  });

  it('builds a service at its first request, and an unshared one every time', async () => {
    const built: string[] = [];
    const factory = (_container: unknown, name: string) => (built.push(name), answer(name));
    const { request } = await openApplication({
      dependencies: {
        factories: { once: factory, fresh: factory, never: factory },
        shared: { fresh: false },
      },
      routes: ['once', 'fresh', 'never'].map((name) => ({ path: `/${name}`, middleware: name })),
    });
    expect(built).toEqual([]);
    for (const url of ['/once', '/once', '/fresh', '/fresh']) await request(url);
    expect(built).toEqual(['once', 'fresh', 'fresh']);
  });

  it('answers 404 when it is exhausted or empty', async () => {
    const { app, request } = await openApplication();
    expect((await request('/')).status).toBe(404);
    app.pipe((_c, next) => next());
    expect((await request('/')).status).toBe(404);
  });

  it.each(['/a%0Ab', '//', '/%', '/a/%2e%2e/b'])(
    'sees a request for the odd path %s',
    async (url) => {
      const { app, text } = await openApplication();
      app.pipe(answer('seen'));
      expect(await text(url)).toBe('seen');
    },
  );

  it('lets low-priority middleware answer what no route matched', async () => {
    const { text } = await openApplication({
      middleware_pipeline: { missing: { middleware: answer('custom'), priority: -1 } },
      routes: [{ path: '/known', middleware: answer('known') }],
    });
    expect([await text('/known'), await text('/other')]).toEqual(['known', 'custom']);
  });

  it("runs Hono's own middleware, and lets outer steps change or replace a response", async () => {
    const { app, request } = await openApplication();
    app.pipe(cors()).pipe(async (c, next) => {
      await next();
      return c.text(`[${await c.res.text()}]`);
    });
    app.get('/', answer('inner'));
    const response = await request('/');
    expect([await response.text(), response.headers.get('Access-Control-Allow-Origin')]).toEqual([
      '[inner]',
      '*',
    ]);
  });

  it('passes typed attributes inward', async () => {
    const { app, text } = await openApplication();
    app.pipe((c, next) => (c.set('user', { name: 'Ada' }), next()));
    app.get('/', (c) => {
      expectTypeOf(c.var.user).toEqualTypeOf<{ name: string }>();
      return c.text(c.var.user.name);
    });
    expect(await text('/')).toBe('Ada');
  });

  it('leaves the config to the code when it is programmatic, and injects it once', async () => {
    const trail: string[] = [];
    const { app, request } = await openApplication({
      http: { programmatic_pipeline: true },
      middleware_pipeline: [{ middleware: note(trail, 'config') }],
      routes: [{ path: '/', middleware: answer('home') }],
    });
    expect((await request('/')).status).toBe(404);
    app
      .pipe(note(trail, 'code'))
      .injectPipelineFromConfig()
      .injectPipelineFromConfig()
      .injectRoutesFromConfig()
      .injectRoutesFromConfig();
    expect((await request('/')).status).toBe(200);
    expect(trail).toEqual(['code', 'config']);
  });

  it.each<[string, MiddlewareFunction, string]>([
    ['gives no response', () => {}, 'MIDDLEWARE_NO_RESPONSE'],
    ['calls next() twice', (_c, next) => next().then(next), 'MIDDLEWARE_NEXT_TWICE'],
  ])('answers 500 and names middleware that %s', async (_name, middleware, code) => {
    const { request, logged } = await openApplication({
      middleware_pipeline: { broken: { middleware } },
    });
    expect((await request('/')).status).toBe(500);
    expect(logged).toEqual([withCode(code, 'middleware_pipeline.broken')]);
  });

  it.each<[string, any, string, string | RegExp]>([
    [
      'pre_routing',
      { pre_routing: [] },
      'CONFIG_INVALID',
      /pre_routing[^]+ROUTING_MIDDLEWARE, DISPATCH_MIDDLEWARE/,
    ],
    ['post_routing', { post_routing: [] }, 'CONFIG_INVALID', 'priority: -100'],
    [
      'a misspelt key',
      { a: { middleware: 'auth', priorty: 2 } },
      'CONFIG_INVALID',
      /middleware_pipeline.a.priorty.*"priority"/,
    ],
    [
      'an entry without middleware',
      [{ path: '/a' }],
      'CONFIG_INVALID',
      'middleware_pipeline[0].middleware',
    ],
    ['an unknown service', [{ middleware: 'auht' }], 'MIDDLEWARE_INVALID', 'Did you mean "auth"?'],
    ['a class', [{ middleware: class Auth {} }], 'MIDDLEWARE_INVALID', 'the class Auth'],
    [
      "Express's signature",
      [{ middleware: (_a: 1, _b: 2, _c: 3) => {} }],
      'MIDDLEWARE_INVALID',
      '(c, next)',
    ],
    [
      'a pattern as a prefix',
      [{ path: '/api/*', middleware: 'auth' }],
      'MIDDLEWARE_PATH_INVALID',
      '"/api/*"',
    ],
    [
      'dispatch before routing',
      [{ middleware: DISPATCH_MIDDLEWARE }, { middleware: ROUTING_MIDDLEWARE }],
      'PIPELINE_ORDER',
      'priority',
    ],
    [
      'dispatch before routing in one list',
      [{ middleware: [DISPATCH_MIDDLEWARE, ROUTING_MIDDLEWARE] }],
      'PIPELINE_ORDER',
      'priority',
    ],
  ])('refuses %s at start', async (_name, middleware_pipeline, code, message) => {
    const opening = openApplication({
      dependencies: { services: { auth: answer('') } },
      middleware_pipeline,
    });
    await expect(opening).rejects.toEqual(withCode(code, message));
  });
});

describe('path()', () => {
  const location = (c: AppContext) => c.text(`${c.var.pathPrefix} ${c.req.path}`);

  it.each([
    ['/api', '/api /'],
    ['/api/', '/api /'],
    ['/api/books?a=1', '/api /books'],
    ['/%61pi/books', '/api /books'],
    ['/apiary', ' /apiary'],
  ])('matches whole segments and hides the prefix: %s', async (url, seen) => {
    const { app, text } = await openApplication();
    app.pipe('/api/', location).pipe(location);
    expect(await text(url)).toBe(seen);
  });

  it('nests, gives the path back to later middleware, and keeps what inner steps set', async () => {
    const { app, text } = await openApplication();
    app.pipe(
      path(
        '/a',
        path(
          '/b',
          (c, next) => (
            c.set('user', { name: c.var.pathPrefix + c.req.path.toUpperCase() }),
            next()
          ),
        ),
      ),
    );
    app.get('/a/b/c', (c) => c.text(`${c.var.user.name} ${c.req.path}`));
    expect(await text('/a/b/c')).toBe('/a/b/C /a/b/c');
  });
});

describe('a mounted application', () => {
  async function mounted() {
    const inner = await openApplication({
      routes: {
        post: { path: '/posts/:id', middleware: (c) => c.text(c.var.url('post', { id: 2 })) },
        broken: { path: '/broken', middleware: fail(new Error('inner')) },
      },
    });
    const outer = await openApplication({
      middleware_pipeline: [
        { path: '/blog', middleware: inner.app, priority: 10 },
        {
          error: true,
          middleware: (c) => c.text(`outer saw ${c.error?.message} at ${c.req.path}`, 500),
        },
      ],
      routes: { about: { path: '/blog/about', middleware: (c) => c.text(c.var.url('about')) } },
    });
    return { ...outer, innerLogged: inner.logged };
  }

  it('routes below its prefix, and builds URLs that lead back there', async () => {
    expect(await (await mounted()).text('/blog/posts/1')).toBe('/blog/posts/2');
  });

  it('passes on what it does not answer', async () => {
    const { text, request } = await mounted();
    expect(await text('/blog/about')).toBe('/blog/about');
    expect((await request('/blog/nothing')).status).toBe(404);
  });

  it('hands its errors to the outer application, which logs them once', async () => {
    const { text, logged, innerLogged } = await mounted();
    expect(await text('/blog/broken')).toBe('outer saw inner at /blog/broken');
    expect([logged.length, innerLogged.length]).toEqual([1, 0]);
  });
});
