import { setCookie } from 'hono/cookie';
import { cors } from 'hono/cors';
import { HTTPException } from 'hono/http-exception';
import { describe, expect, it } from 'vitest';
import { createProject } from '../support/project.js';
import { answer, fail, openApplication, withCode } from './open-application.js';

const routes = [{ path: '/', middleware: fail(new Error('the secret <reason>')) }];
const JSON_CLIENT = { headers: { Accept: 'application/json' } };

const CLIENTS: [Record<string, string>, string][] = [
  [{ Accept: 'application/json' }, 'application/problem+json'],
  [{ Accept: 'text/html;q=0.5, application/vnd.api+json' }, 'application/problem+json'],
  [{ Accept: '*/*', 'X-Requested-With': 'XMLHttpRequest' }, 'application/problem+json'],
  [{ Accept: 'text/html,application/xhtml+xml,*/*;q=0.8' }, 'text/html'],
  [{ Accept: 'application/json;q=0' }, 'text/html'],
  [{}, 'text/html'],
  [{ Accept: '*/*', 'User-Agent': 'curl/8.5.0' }, 'text/plain'],
];

describe('the default error handler', () => {
  it.each(CLIENTS)(
    'answers %j with %s, logs the error and leaks nothing',
    async (headers, type) => {
      const { request, logged } = await openApplication({ routes });
      const response = await request('/', { headers });
      expect([response.status, response.headers.get('Content-Type')?.split(';')[0]]).toEqual([
        500,
        type,
      ]);
      const body = await response.text();
      expect(body).toContain('Internal Server Error');
      expect(body).not.toMatch(/secret|errors\.test/);
      expect(logged.map((error) => error.message)).toEqual(['the secret <reason>']);
    },
  );

  it('shows the error in debug, on a Youch page or in the problem', async () => {
    const { text } = await openApplication({ routes, debug: true });
    const page = await text('/');
    expect(page).toContain('the secret &lt;reason&gt;');
    expect(page).toContain('Stack Trace');
    expect(page).not.toContain('<reason>');
    expect(JSON.parse(await text('/', JSON_CLIENT))).toMatchObject({
      detail: 'the secret <reason>',
      stack: expect.stringContaining('errors.test'),
    });
  });

  it('does not take the text "false" for debug', async () => {
    await expect(openApplication({ debug: 'false' as any })).rejects.toEqual(
      withCode('CONFIG_INVALID', 'debug'),
    );
  });

  it('shows the message of a 4xx HTTPException as text, and does not log it', async () => {
    const { text, logged } = await openApplication({
      routes: [{ path: '/', middleware: fail(new HTTPException(409, { message: '<taken>' })) }],
    });
    expect(JSON.parse(await text('/', JSON_CLIENT))).toEqual({
      type: 'about:blank',
      title: 'Conflict',
      status: 409,
      detail: '<taken>',
    });
    expect(await text('/')).toContain('&lt;taken&gt;');
    expect(logged).toEqual([]);
  });

  it('answers 500 when what was thrown is not an Error', async () => {
    const { request } = await openApplication({
      routes: [{ path: '/', middleware: fail(undefined) }],
    });
    expect((await request('/')).status).toBe(500);
  });

  it("keeps outer middleware's headers, but not those of the answer that it replaces", async () => {
    const { app, request } = await openApplication();
    app.pipe(cors()).pipe((_c, next) => next().then(fail(new Error('late'))));
    app.get(
      '/',
      (c) => (
        setCookie(c, 'paid', '1'),
        c.header('Cache-Control', 'max-age=60'),
        c.redirect('/done')
      ),
    );
    const { status, headers } = await request('/');
    expect([status, headers.get('Access-Control-Allow-Origin')]).toEqual([500, '*']);
    expect(['Location', 'Set-Cookie', 'Cache-Control'].filter((name) => headers.has(name))).toEqual(
      [],
    );
  });

  it('renders the error templates, and falls back to a plain page when one is broken', async () => {
    const project = createProject({
      'errors/404.eta': 'Lost',
      'errors/error.eta': 'Sorry: <%= it.status %>',
      'errors/403.eta': '<%= nope() %>',
    });
    const { app, text, logged } = await openApplication(
      { routes, templates: { paths: { error: 'errors' } } },
      project.root,
    );
    app.get('/gone', (c) => c.notFound()).get('/locked', fail(new HTTPException(403)));
    expect([await text('/missing'), await text('/gone'), await text('/')]).toEqual([
      'Lost',
      'Lost',
      'Sorry: 500',
    ]);
    expect(await text('/locked')).toContain('<h1>403 Forbidden</h1>');
    expect(logged.at(-1)?.message).toContain('nope');
  });
});

describe('error middleware', () => {
  it('runs only after an error, by priority and under its path', async () => {
    const { text, request } = await openApplication({
      middleware_pipeline: [
        { error: true, middleware: answer('general') },
        {
          error: true,
          path: '/api',
          priority: 5,
          middleware: (c) => c.text(`api: ${c.error?.message}`, 500),
        },
      ],
      routes: [
        ...routes,
        { path: '/api/a', middleware: fail(new Error('a')) },
        { path: '/fine', middleware: answer('fine') },
      ],
    });
    expect([await text('/api/a'), await text('/'), await text('/fine')]).toEqual([
      'api: a',
      'general',
      'fine',
    ]);
    expect((await request('/missing')).status).toBe(404);
  });

  it('passes the error on with next(), and may itself fail', async () => {
    const { request, logged } = await openApplication({
      routes,
      middleware_pipeline: [
        { error: true, middleware: [(_c, next) => next(), fail(new Error('second'))] },
      ],
    });
    expect((await request('/')).status).toBe(500);
    expect(logged.map((error) => error.message).sort()).toEqual(['second', 'the secret <reason>']);
  });
});

describe('a configured error handler', () => {
  it('is not displaced in debug, and also gets the 404', async () => {
    const { text } = await openApplication({
      routes,
      debug: true,
      http: {
        error_handler: (c) =>
          c.text(`mine: ${c.error instanceof HTTPException ? c.error.status : 'error'}`),
      },
    });
    expect([await text('/'), await text('/missing')]).toEqual(['mine: error', 'mine: 404']);
  });
});
