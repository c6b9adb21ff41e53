import { beforeAll, describe, expect, it } from 'vitest';
import { afterThisSuite } from '../support/cleanup.js';
import { createDatabase } from '../support/database.js';
import { startReferenceApp, submitForm, type ReferenceApp } from './reference-app.js';

describe.each(['MySQL', 'SQLite'])('the reference application on %s', (platform) => {
  const defer = afterThisSuite();
  let app: ReferenceApp;
  const get = (path: string) => fetch(app.url + path);
  const text = async (path: string) => (await get(path)).text();

  const submit = (path: string, fields = {}) => submitForm(app.url + path, fields);

  beforeAll(async () => {
    app = await startReferenceApp(
      platform === 'MySQL' ? { DATABASE_URL: await createDatabase('mysql', defer) } : {},
      defer,
    );
  });

  it('answers /foo/1 from the database', async () => {
    expect(await text('/foo/1')).toBe('{"id":1,"name":"Testing"}');
    expect((await get('/ready')).status).toBe(200);
  });

  it.each([
    '/foo/2',
    '/foo/x',
    `/foo/${'9'.repeat(400)}`,
    '/ad-variants/999',
    `/ad-variants/${'9'.repeat(400)}/delete`,
    '/assets/none.css',
  ])('answers 404 at %.30s', async (path) => {
    const response = await get(path);
    expect([response.status, await response.text()]).toEqual([
      404,
      expect.stringContaining('Page not found'),
    ]);
  });

  it('has no drift between its migrations and its entities', async () => {
    expect(await app.project.run('schema:validate')).toMatchObject({ code: 0, stderr: '' });
  });

  it('pages and filters its list', async () => {
    expect(await text('/')).toContain('1–10 of 28');
    expect(await text('/ad-variants?page=3')).toContain('21–28 of 28');
    expect(await text('/ad-variants?status=paused')).toContain('1–6 of 6');
  });

  it('creates a variant, and shows its name as text', async () => {
    const fields = {
      name: '<b>Zoë</b> 😀',
      trackingCode: 'NEW-1',
      status: 'draft',
      costType: 'CPC',
      unitCost: '1.50',
      adGroup: '1',
    };
    const created = await submit('/ad-variants/new', fields);
    expect(created.status).toBe(303);
    expect(await text('/ad-variants')).toContain('&lt;b&gt;Zoë&lt;/b&gt; 😀');
    expect((await submit('/ad-variants/new', fields)).status).toBe(422);
  });

  it('does not bring back a deleted variant when it is seeded again', async () => {
    expect((await submit('/ad-variants/3/delete')).status).toBe(303);
    expect((await app.project.run('seed')).code).toBe(0);
    expect((await get('/ad-variants/3')).status).toBe(404);
  });
});
