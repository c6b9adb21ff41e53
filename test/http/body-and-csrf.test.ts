import { Hono } from 'hono';
import {
  bodyParser,
  csrf,
  type CsrfOptions,
  type HttpConfig,
  type RequestAttributes,
} from 'typeorm-bundle/http';
import { describe, expect, it } from 'vitest';
import { cookieOf } from '../support/found.js';
import { answer, openApplication, withCode } from './open-application.js';

describe('bodyParser()', () => {
  async function post(
    body: RequestInit['body'],
    headers: Record<string, string> = {},
    limit?: number,
  ) {
    const { app, request } = await openApplication();
    app.pipe(bodyParser({ limit })).post('/', (c) => c.json(c.var.body));
    return request('/', { method: 'POST', body, headers, duplex: 'half' });
  }

  it('reads JSON, URL-encoded and multipart bodies alike', async () => {
    const pairs: [string, string][] = [
      ['name', 'Zoë & co'],
      ['tags', '1'],
      ['tags', '2'],
    ];
    const multipart = new FormData();
    for (const [name, value] of pairs) multipart.append(name, value);
    const expected = { name: 'Zoë & co', tags: ['1', '2'] };
    expect(await (await post(new URLSearchParams(pairs))).json()).toEqual(expected);
    expect(await (await post(multipart)).json()).toEqual(expected);
    expect(
      await (
        await post(JSON.stringify(expected), { 'Content-Type': 'Application/JSON; charset=utf-8' })
      ).json(),
    ).toEqual(expected);
    expect(await (await post('plain text')).json()).toEqual({});
  });

  it('drops none of several thousand fields', async () => {
    const tags = Array.from({ length: 3000 }, (_, index) => String(index));
    expect(
      await (
        await post(new URLSearchParams(tags.map((tag): [string, string] => ['tags', tag])))
      ).json(),
    ).toEqual({ tags });
  });

  it.each([
    ['application/json', '{"a":'],
    ['application/json', '"text"'],
    ['multipart/form-data; boundary=x', 'nonsense'],
  ])('answers 400 to %s that reads %s', async (type, body) => {
    expect((await post(body, { 'Content-Type': type })).status).toBe(400);
  });

  it('answers 413 beyond the limit, whether or not the length is declared', async () => {
    const type = { 'Content-Type': 'application/x-www-form-urlencoded' };
    expect((await post('a=12345678', { ...type, 'Content-Length': '10' }, 10)).status).toBe(200);
    expect((await post('a=123456789', { ...type, 'Content-Length': '11' }, 10)).status).toBe(413);
    expect(await (await post(new Blob(['a=12345678']).stream(), type, 10)).json()).toEqual({
      a: '12345678',
    });
    expect((await post(new Blob(['a=123456789']).stream(), type, 10)).status).toBe(413);
  });

  it('refuses a limit that is not a number', () => {
    expect(() => bodyParser({ limit: '1mb' as any })).toThrow(withCode('CONFIG_INVALID', 'bytes'));
  });
});

describe('csrf()', () => {
  async function openProtected(options?: CsrfOptions, http: HttpConfig = {}) {
    const { app, request } = await openApplication({ http });
    app
      .pipe(csrf(options))
      .get('/', (c) => c.text(c.var.csrfToken()))
      .get('/plain', answer('plain'))
      .post('/', answer('done'));
    async function visit(cookie = '') {
      const response = await request('/', { headers: { Cookie: cookie } });
      const setCookie = response.headers.get('Set-Cookie');
      return {
        token: await response.text(),
        setCookie,
        cookie: setCookie?.split(';')[0] ?? cookie,
      };
    }
    const post = async (fields: Record<string, string>, headers: Record<string, string>) =>
      (await request('/', { method: 'POST', body: new URLSearchParams(fields), headers })).status;
    return { request, visit, post };
  }

  it("accepts this browser's tokens, old and new, in the body or a header", async () => {
    const { visit, post } = await openProtected();
    const { token, cookie } = await visit();
    const second = await visit(cookie);
    expect(second.setCookie).toBeNull();
    expect(second.token).not.toBe(token);
    expect(await post({ _csrf: token }, { Cookie: cookie })).toBe(200);
    expect(await post({}, { Cookie: cookie, 'X-CSRF-Token': second.token })).toBe(200);
  });

  it("refuses a missing token, a missing cookie and another browser's token", async () => {
    const { visit, post } = await openProtected();
    const [mine, theirs] = [await visit(), await visit()];
    expect(await post({}, { Cookie: mine.cookie })).toBe(403);
    expect(await post({ _csrf: mine.token }, {})).toBe(403);
    expect(await post({ _csrf: theirs.token }, { Cookie: mine.cookie })).toBe(403);
    expect(await post({ _csrf: '' }, { Cookie: 'csrf=' })).toBe(403);
  });

  it.each<[Record<string, string>, number]>([
    [{ 'Sec-Fetch-Site': 'cross-site' }, 403],
    [{ 'Sec-Fetch-Site': 'same-site' }, 403],
    [{ Origin: 'http://elsewhere.example' }, 403],
    [{ Origin: 'http://localhost' }, 200],
    [{ 'Sec-Fetch-Site': 'same-origin', Origin: 'null' }, 200],
    [{ 'Sec-Fetch-Site': 'same-site', Origin: 'https://admin.example' }, 200],
  ])('answers a valid token sent with %j by %i', async (headers, status) => {
    const { visit, post } = await openProtected({ trustedOrigins: ['https://admin.example'] });
    const { token, cookie } = await visit();
    expect(await post({ _csrf: token }, { Cookie: cookie, ...headers })).toBe(status);
  });

  it('keeps pages with a token out of shared caches, and leaves other pages alone', async () => {
    const { request } = await openProtected();
    expect((await request('/')).headers.get('Cache-Control')).toContain('private');
    const { headers } = await request('/plain');
    expect([headers.get('Set-Cookie'), headers.get('Cache-Control')]).toEqual([null, null]);
  });

  it('binds its cookie to the host under HTTPS', async () => {
    const { visit } = await openProtected({}, { server_url: 'https://shop.example' });
    expect((await visit()).setCookie).toMatch(
      /^__Host-csrf=[\w-]+; Path=\/; HttpOnly; Secure; SameSite=Lax$/,
    );
  });

  it('works in a plain Hono application', async () => {
    const app = new Hono<{ Variables: RequestAttributes }>()
      .use(csrf())
      .all('/', (c) => c.text(c.var.csrfToken()));
    const page = await app.request('/');
    const headers = { Cookie: cookieOf(page) };
    expect((await app.request('/', { method: 'POST', headers })).status).toBe(403);
    expect(
      (
        await app.request('/', {
          method: 'POST',
          headers,
          body: new URLSearchParams({ _csrf: await page.text() }),
        })
      ).status,
    ).toBe(200);
  });
});
