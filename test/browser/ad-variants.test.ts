import { once } from 'node:events';
import { readdir } from 'node:fs/promises';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { afterThisTest } from '../support/cleanup.js';
import { queryMysql } from '../support/database.js';
import { field, notice, press, useAdManager } from './ad-manager.js';
import { photograph } from './chromium.js';

const { app, visit, column } = useAdManager();

describe('the ad manager in Chromium', () => {
  it('pages through the list', async () => {
    const page = await visit('/');
    await photograph(page, 'list');
    await page.getByRole('link', { name: 'Next' }).click();
    await page.getByText('11–20 of 28').waitFor();
    expect(await page.locator('tbody tr').count()).toBe(10);
  });

  it('offers only active ad groups, and landing pages by module', async () => {
    const page = await visit('/ad-variants/new');
    expect(await field(page, 'Ad group').locator('option').allTextContents()).toEqual([
      'Select…',
      'Newsletter',
      'Returning visitors',
      'Spring launch',
      'Summer trails',
    ]);
    expect(
      await field(page, 'Landing page').locator('optgroup[label=Blog] option').allTextContents(),
    ).toEqual(['Packing list', 'Trail guide']);
  });

  it('creates a variant with tags and a placement', async () => {
    const page = await visit('/ad-variants/new');
    await field(page, 'Name').fill('Zoë’s <offer> 😀');
    await field(page, 'Tracking code').fill('NEW-1');
    await field(page, 'Unit cost').fill('1.25');
    await field(page, 'Ad group').selectOption({ label: 'Newsletter' });
    await field(page, 'Video').check();
    await page.getByRole('button', { name: 'Add placement' }).click();
    await field(page, 'Site').fill('blog.example.com');
    await field(page, 'Daily clicks').fill('30');
    await press(page, 'Create variant');

    expect(await notice(page)).toBe('Variant created.');
    const joined = `
      SELECT v.name, unit_cost, g.name AS ad_group, t.name AS tag, site, daily_clicks
      FROM ad_variant v
      JOIN ad_group g ON g.id = ad_group_id JOIN placement p ON p.ad_variant_id = v.id
      JOIN ad_variant_tag l ON l.ad_variant_id = v.id JOIN tag t ON t.id = tag_id
      WHERE tracking_code = 'NEW-1'`;
    expect(await queryMysql(app.database, joined)).toEqual([
      {
        name: 'Zoë’s <offer> 😀',
        unit_cost: '1.25',
        ad_group: 'Newsletter',
        tag: 'Video',
        site: 'blog.example.com',
        daily_clicks: 30,
      },
    ]);
  });

  it('keeps the input after a validation error, and saves it once corrected', async () => {
    const page = await visit('/ad-variants/2');
    await field(page, 'Name').fill('Typed "with" care');
    await field(page, 'Tracking code').fill('AD-1001');
    await field(page, 'Banner').check();
    await field(page, 'Site').first().fill('kept.example.com');
    expect(await press(page, 'Save changes')).toBe(422);
    await photograph(page, 'invalid');

    expect(await page.getByRole('alert').textContent()).toContain('Tracking code');
    expect(await field(page, 'Tracking code').getAttribute('aria-invalid')).toBe('true');
    expect([
      await field(page, 'Name').inputValue(),
      await field(page, 'Banner').isChecked(),
    ]).toEqual(['Typed "with" care', true]);
    expect(await column('SELECT name FROM ad_variant WHERE id = 2')).toEqual(['Built for rain A']);

    await field(page, 'Tracking code').fill('AD-2');
    await press(page, 'Save changes');
    expect(await column('SELECT name FROM ad_variant WHERE id = 2')).toEqual(['Typed "with" care']);
    expect(await column('SELECT site FROM placement WHERE ad_variant_id = 2 ORDER BY id')).toEqual([
      'kept.example.com',
      'weather.example.org',
    ]);
  });

  it('removes every tag when all are deselected', async () => {
    const page = await visit('/ad-variants/3');
    const tags = 'SELECT tag_id FROM ad_variant_tag WHERE ad_variant_id = 3';
    expect(await column(tags)).toHaveLength(2);
    for (const box of await page.getByRole('group', { name: 'Tags' }).getByRole('checkbox').all())
      await box.uncheck();
    await press(page, 'Save changes');
    expect(await column(tags)).toEqual([]);
  });

  it('finds one of 5,000 products by type-ahead', async () => {
    const page = await visit('/ad-variants/4');
    expect(await page.locator('select[name=product] option').count()).toBeLessThan(50);
    await page.getByRole('combobox', { name: 'Product' }).fill('Tundra tent, red, X');
    const option = page.getByRole('listbox').getByRole('option', { name: 'Tundra tent, red, XL' });
    await option.waitFor();
    await photograph(page, 'type-ahead');
    await option.click();
    await press(page, 'Save changes');
    expect(
      await column(
        'SELECT p.name FROM ad_variant v JOIN product p ON p.id = product_id WHERE v.id = 4',
      ),
    ).toEqual(['Tundra tent, red, XL']);
    expect(await page.getByRole('combobox', { name: 'Product' }).inputValue()).toBe(
      'Tundra tent, red, XL',
    );
  });

  it('adds and removes rows in one save', async () => {
    const page = await visit('/ad-variants/5');
    await field(page, 'Remove').first().check();
    for (const site of ['a.example.com', 'b.example.com']) {
      await page.getByRole('button', { name: 'Add placement' }).click();
      await field(page, 'Site').last().fill(site);
      await field(page, 'Daily clicks').last().fill('5');
    }
    await photograph(page, 'rows');
    await press(page, 'Save changes');
    expect(await column('SELECT site FROM placement WHERE ad_variant_id = 5 ORDER BY id')).toEqual([
      'weather.example.org',
      'a.example.com',
      'b.example.com',
    ]);
  });

  it('merges the edits of two tabs, and asks where both changed one field', async () => {
    const first = await visit('/ad-variants/6');
    const second = await first.context().newPage();
    await second.goto(first.url());
    await field(first, 'Name').fill('First tab');
    await field(first, 'Unit cost').fill('7');
    await press(first, 'Save changes');
    await field(second, 'Name').fill('Second tab');
    await field(second, 'Tracking code').fill('AD-6');
    expect(await press(second, 'Save changes')).toBe(409);
    await photograph(second, 'conflict');

    const stored = () =>
      column("SELECT CONCAT_WS(' ', name, unit_cost, tracking_code) FROM ad_variant WHERE id = 6");
    expect(await second.getByRole('alert').textContent()).toMatch(/Name: .*“First tab”/);
    expect(await field(second, 'Name').inputValue()).toBe('Second tab');
    expect(await stored()).toEqual(['First tab 7.00 AD-1006']);
    await press(second, 'Save changes');
    expect(await stored()).toEqual(['Second tab 7.00 AD-6']);
  });

  it('marks the fields that are required', async () => {
    const page = await visit('/ad-variants/new');
    const marked = await page.evaluate(`[...document.querySelectorAll('label')]
      .filter((label) => getComputedStyle(label, '::after').content.includes('*'))
      .map((label) => label.textContent)`);
    expect(marked).toEqual(['Name', 'Tracking code', 'Unit cost', 'Ad group']);
  });

  it('uploads an image, keeps it, refuses other files, and removes it', async () => {
    const page = await visit('/ad-variants/11');
    const files = () => readdir(join(app.root, 'data/images'));
    const choose = (buffer: Buffer) =>
      field(page, 'Image').setInputFiles({ name: '<b>.png', mimeType: 'image/png', buffer });
    await choose(await page.screenshot());
    await press(page, 'Save changes');
    await press(page, 'Save changes');
    await photograph(page, 'image');
    expect(await page.evaluate("document.querySelector('.picture img').naturalWidth")).toBe(1200);
    expect(await files()).toEqual(await column('SELECT image FROM ad_variant WHERE id = 11'));

    await choose(Buffer.from('<script>alert(1)</script>'));
    expect(await press(page, 'Save changes')).toBe(422);
    await choose(Buffer.alloc(3_000_000));
    expect(
      await page.evaluate("document.querySelector('[type=file]').validationMessage"),
    ).toContain('2 MB');

    await field(page, 'Image').setInputFiles([]);
    await field(page, 'Delete the image').check();
    await press(page, 'Save changes');
    expect([await files(), await column('SELECT image FROM ad_variant WHERE id = 11')]).toEqual([
      [],
      [null],
    ]);
  });

  it('deletes a variant after asking', async () => {
    const page = await visit('/ad-variants/7');
    await page.getByRole('link', { name: 'Delete' }).click();
    await page.getByText('This cannot be undone').waitFor();
    await photograph(page, 'delete');
    await press(page, 'Delete variant');
    expect(await notice(page)).toBe('Variant deleted.');
    expect(
      await column(
        'SELECT id FROM ad_variant WHERE id = 7 ' +
          'UNION SELECT id FROM placement WHERE ad_variant_id = 7',
      ),
    ).toEqual([]);
  });

  it('shows its own 404 page', async () => {
    const page = await visit('/');
    expect((await page.goto(`${app.url}/no/such/page`))?.status()).toBe(404);
    expect([await page.title(), await page.getByRole('heading').textContent()]).toEqual([
      'Page not found · Ad manager',
      'Page not found',
    ]);
    await photograph(page, 'not-found');
  });

  it("refuses a POST from another site's page", async () => {
    const action = `${app.url}/ad-variants/8/delete`;
    const form = `<form method="post" action="${action}"><button>Win a prize</button></form>`;
    const other = createServer((_request, response) =>
      response.setHeader('Content-Type', 'text/html').end(form),
    ).listen(0, '127.0.0.1');
    afterThisTest(() => other.close().closeAllConnections());
    await once(other, 'listening');

    const page = await visit('/ad-variants/8');
    await page.goto(`http://127.0.0.1:${(other.address() as AddressInfo).port}`);
    expect(await press(page, 'Win a prize')).toBe(403);
    expect(await column('SELECT id FROM ad_variant WHERE id = 8')).toEqual([8]);
  });

  it('saves without JavaScript, and leaves the untouched fields as they were', async () => {
    const row = async () => ({
      ...(await queryMysql(app.database, 'SELECT * FROM ad_variant WHERE id = 9'))[0],
    });
    const before = await row();
    const page = await visit('/ad-variants/9', { javaScriptEnabled: false });
    await field(page, 'Name').fill('No scripts');
    await press(page, 'Save changes');
    expect(await row()).toEqual({ ...before, name: 'No scripts', version: before.version + 1 });
  });

  it.each([
    ['list', '/ad-variants'],
    ['form', '/ad-variants/10'],
  ])('fits its %s on a phone', async (name, path) => {
    const page = await visit(path, { viewport: { width: 360, height: 740 } });
    await photograph(page, `phone-${name}`);
    expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(360);
  });
});
