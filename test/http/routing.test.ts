import fc from 'fast-check';
import { LinearRouter } from 'hono/router/linear-router';
import { PatternRouter } from 'hono/router/pattern-router';
import { RegExpRouter } from 'hono/router/reg-exp-router';
import { TrieRouter } from 'hono/router/trie-router';
import {
  DISPATCH_MIDDLEWARE,
  ROUTING_MIDDLEWARE,
  type AppContext,
  type Application,
  type RouteResult,
} from 'typeorm-bundle/http';
import { describe, expect, it } from 'vitest';
import { answer, note, openApplication, withCode } from './open-application.js';

const params = (c: AppContext) => c.json(c.req.param());

describe.each(
  [TrieRouter, RegExpRouter, LinearRouter, PatternRouter].map((Router) => ({
    Router,
    name: Router.name,
  })),
)('routing with $name', ({ Router }) => {
  const open = () =>
    openApplication({
      http: { router: new Router() },
      routes: {
        show: { path: '/books/:id{[0-9]+}', middleware: params, allowed_methods: ['GET'] },
        update: {
          path: '/books/:id{[0-9]+}',
          middleware: answer('updated'),
          allowed_methods: ['put'],
        },
        tag: {
          path: '/tags/:name',
          middleware: params,
          options: { constraints: { name: /[a-zé ]+/ } },
        },
        archive: {
          path: '/archive/:year?',
          middleware: params,
          options: { defaults: { year: '2000' } },
        },
      },
    });

  it('gives decoded params and defaults', async () => {
    const { text } = await open();
    expect(await text('/books/12')).toBe('{"id":"12"}');
    expect(await text('/tags/caf%C3%A9%20noir')).toBe('{"name":"café noir"}');
    expect([await text('/archive'), await text('/archive/1999')]).toEqual([
      '{"year":"2000"}',
      '{"year":"1999"}',
    ]);
  });

  it('does not match what breaks a constraint', async () => {
    const { request } = await open();
    for (const url of ['/books/1x', '/tags/abc1', '/tags/%E0%A4%A'])
      expect((await request(url)).status, url).toBe(404);
  });

  it('answers 405, OPTIONS and HEAD from the methods of all routes on a path', async () => {
    const { request, text } = await open();
    expect(await text('/books/1', { method: 'PUT' })).toBe('updated');
    for (const [method, status] of [
      ['DELETE', 405],
      ['OPTIONS', 204],
    ] as const) {
      const response = await request('/books/1', { method });
      expect([response.status, response.headers.get('Allow')]).toEqual([
        status,
        'GET, PUT, HEAD, OPTIONS',
      ]);
    }
    const head = await request('/books/1', { method: 'HEAD' });
    expect([head.status, head.headers.get('Content-Type'), await head.text()]).toEqual([
      200,
      'application/json',
      '',
    ]);
  });
});

describe('routes', () => {
  it('show their result to middleware between routing and dispatch', async () => {
    const seen: (RouteResult | undefined)[] = [];
    const { request } = await openApplication({
      middleware_pipeline: [
        {
          middleware: [
            ROUTING_MIDDLEWARE,
            (c, next) => (seen.push(c.var.route), next()),
            DISPATCH_MIDDLEWARE,
          ],
        },
      ],
      routes: {
        home: {
          path: '/:locale/home',
          middleware: answer(''),
          allowed_methods: ['GET'],
          options: { role: 'guest' },
        },
      },
    });
    await request('/de/home');
    await request('/de/home', { method: 'POST' });
    await request('/nothing');
    expect(seen).toEqual([
      {
        matched: true,
        name: 'home',
        params: { locale: 'de' },
        allowedMethods: ['GET'],
        options: { role: 'guest' },
      },
      { matched: false, name: undefined, params: {}, allowedMethods: ['GET'], options: {} },
      { matched: false, name: undefined, params: {}, allowedMethods: [], options: {} },
    ]);
  });

  it('run their own list of middleware', async () => {
    const trail: string[] = [];
    const { app, text } = await openApplication();
    app.post('/a', [note(trail, 'auth'), answer('a')]).post('/b', answer('b'));
    expect([await text('/b', { method: 'POST' }), ...trail]).toEqual(['b']);
    expect([await text('/a', { method: 'POST' }), ...trail]).toEqual(['a', 'auth']);
  });

  it('have a method of the application for each verb', async () => {
    const { app, text } = await openApplication();
    const verbs = ['get', 'post', 'put', 'patch', 'delete'] as const;
    for (const verb of verbs) app[verb]('/', answer(verb));
    app.any('/any', (c) => c.text(c.req.method));
    for (const verb of verbs) {
      const method = verb.toUpperCase();
      expect([await text('/', { method }), await text('/any', { method })]).toEqual([verb, method]);
    }
  });

  it('prefer an explicit HEAD or OPTIONS route to the implicit one', async () => {
    const { app, request } = await openApplication();
    app.get('/', answer('get')).route('/', (c) => c.body(null, 202), ['HEAD', 'OPTIONS']);
    for (const method of ['HEAD', 'OPTIONS'])
      expect((await request('/', { method })).status).toBe(202);
  });

  it('come from a delegator', async () => {
    const addRoutes = async (_container: unknown, _name: string, build: () => Promise<unknown>) =>
      ((await build()) as Application).get('/added', answer('added'));
    const { text } = await openApplication({
      dependencies: { delegators: { application: [addRoutes] } },
    });
    expect(await text('/added')).toBe('added');
  });

  it.each<[string, any[], string, string | RegExp]>([
    [
      'the same path and method',
      [{ path: '/a/:x', allowed_methods: ['GET'] }, { path: '/a/:y' }],
      'ROUTE_DUPLICATE',
      '/a/:y',
    ],
    [
      'the same name',
      [
        { path: '/a', name: 'n' },
        { path: '/b', name: 'n' },
      ],
      'ROUTE_DUPLICATE',
      '"n"',
    ],
    ['a path without a slash', [{ path: 'a' }], 'ROUTE_INVALID', 'slash'],
    ["FastRoute's syntax", [{ path: '/a/{id}' }], 'ROUTE_INVALID', ':name'],
    [
      'a constraint on no param',
      [{ path: '/:id', options: { constraints: { ids: '1' } } }],
      'ROUTE_INVALID',
      'Did you mean "id"?',
    ],
    [
      'a broken pattern',
      [{ path: '/:id', options: { constraints: { id: '[' } } }],
      'ROUTE_INVALID',
      'broken pattern',
    ],
    [
      'a misspelt key',
      [{ path: '/', allowed_method: ['GET'] }],
      'CONFIG_INVALID',
      /routes\[0\].allowed_method.*"allowed_methods"/,
    ],
    [
      'methods in one string',
      [{ path: '/', allowed_methods: ['GET,POST'] }],
      'CONFIG_INVALID',
      'one HTTP method',
    ],
  ])('fail at start with %s', async (_name, routes, code, message) => {
    const opening = openApplication({
      routes: routes.map((route) => ({ ...route, middleware: answer('') })),
    });
    await expect(opening).rejects.toEqual(withCode(code, message));
  });
});

describe('url()', () => {
  const routes = {
    book: {
      path: '/:locale/books/:id{[0-9]+}',
      middleware: (c: AppContext) =>
        c.json([c.var.url(), c.var.url('list'), c.var.url(null, { id: 2 })]),
    },
    list: { path: '/:locale/list/:page?', middleware: params },
    file: { path: '/files/:path{.+}', middleware: params },
    word: { path: '/words/:word', middleware: params },
  };

  it("reuses the current route's params, and keeps nothing for the next request", async () => {
    const { app, text } = await openApplication({ routes });
    const [german, french] = await Promise.all([text('/de/books/1'), text('/fr/books/7')]);
    expect(JSON.parse(german)).toEqual(['/de/books/1', '/de/list', '/de/books/2']);
    expect(JSON.parse(french)).toEqual(['/fr/books/7', '/fr/list', '/fr/books/2']);
    expect(() => app.url('list')).toThrow(withCode('ROUTE_PARAM_INVALID', '"locale"'));
  });

  it('encodes params, query and fragment', async () => {
    const { app } = await openApplication({ routes });
    expect(app.url('word', { word: 'a/b?c' }, { q: 'x&y', tag: [1, 2], none: null }, 'a b')).toBe(
      '/words/a%2Fb%3Fc?q=x%26y&tag=1&tag=2#a%20b',
    );
    expect(app.url('file', { path: 'a/b c' })).toBe('/files/a/b%20c');
    expect(app.url('file', { path: '../admin' })).toBe('/files/..%2Fadmin');
  });

  it('leads back to the same value, whatever the text', async () => {
    const { app, text } = await openApplication({ routes });
    const words = fc.oneof(
      fc.string({ minLength: 1 }),
      fc.string({ unit: 'binary', minLength: 1 }),
      fc.constantFrom('%25', '%2F', '100%', '%41'),
    );
    const roundTrip = fc.asyncProperty(
      words.filter((word) => !/^\.\.?$/.test(word)),
      async (word) => {
        expect(JSON.parse(await text(app.url('word', { word })))).toEqual({ word });
      },
    );
    await fc.assert(roundTrip, { seed: 5, numRuns: 300 });
  });

  it('refuses an unknown route and a value that the route would not match', async () => {
    const { app } = await openApplication({ routes });
    expect(() => app.url('boook')).toThrow(withCode('ROUTE_UNKNOWN', 'Did you mean "book"?'));
    expect(() => app.url('book', { locale: 'de', id: 'x' })).toThrow(
      withCode('ROUTE_PARAM_INVALID', '"id"'),
    );
    expect(() => app.url('word', { word: '..' })).toThrow(withCode('ROUTE_PARAM_INVALID', '".."'));
  });

  it('starts with the base path, whether or not a proxy took that off the request', async () => {
    const { app, text } = await openApplication({ routes, http: { base_path: '/shop/' } });
    for (const url of ['/shop/de/books/1', '/de/books/1'])
      expect(JSON.parse(await text(url))[0]).toBe('/shop/de/books/1');
    expect(app.url('word', { word: 'a' })).toBe('/shop/words/a');
  });
});

describe('serverUrl()', () => {
  const routes = [
    { path: '/a/b', middleware: (c: AppContext) => c.text(c.var.serverUrl(c.req.query('path'))) },
  ];

  it.each([
    ['', 'http://localhost/a/b'],
    ['?path=/x y', 'http://localhost/x%20y'],
    ['?path=c', 'http://localhost/a/c'],
    ['?path=//example.com', 'http://localhost//example.com'],
  ])('stays on this server: "%s"', async (query, expected) => {
    expect(await (await openApplication({ routes })).text(`/a/b${query}`)).toBe(expected);
  });

  it('prefers the configured origin to that of the request', async () => {
    const { text } = await openApplication({
      routes,
      http: { server_url: 'https://shop.example' },
    });
    expect(await text('/a/b?path=/x')).toBe('https://shop.example/x');
  });
});
