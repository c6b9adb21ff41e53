import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import type { Browser, Page } from 'playwright-core';
import { beforeAll, describe, expect, it } from 'vitest';
import { startReferenceApp } from '../app/reference-app.js';
import { afterThisSuite, afterThisTest } from '../support/cleanup.js';
import { createDatabase, queryMysql } from '../support/database.js';
import { launchChromium, openTab, photograph } from './chromium.js';

const defer = afterThisSuite();
let browser: Browser;
let database: string;
let url: string;

beforeAll(async () => {
  database = await createDatabase('mysql', defer);
  ({ url } = await startReferenceApp({ DATABASE_URL: database }, defer));
  browser = await launchChromium(defer);
});

const visit = (path: string, options?: object) => openTab(browser, url + path, options);
const column = async (sql: string) =>
  (await queryMysql(database, sql)).map((row: object) => Object.values(row)[0]);
const field = (page: Page, label: string) => page.getByLabel(new RegExp(`^${label}`));
const notice = (page: Page) => page.locator('.notice').textContent();

/** Presses a button, and gives the status of the page that it leads to. */
async function press(page: Page, name: string): Promise<number | undefined> {
  const [response] = await Promise.all([
    page.waitForNavigation(),
    page.getByRole('button', { name }).click(),
  ]);
  return response?.status();
}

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
    expect(await queryMysql(database, joined)).toEqual([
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

  it("refuses the second of two tabs, and keeps the first one's change", async () => {
    const first = await visit('/ad-variants/6');
    const second = await first.context().newPage();
    await second.goto(first.url());
    await field(first, 'Name').fill('First tab');
    await press(first, 'Save changes');
    await field(second, 'Name').fill('Second tab');
    expect(await press(second, 'Save changes')).toBe(409);
    await photograph(second, 'conflict');

    expect(await field(second, 'Name').inputValue()).toBe('Second tab');
    expect(await column('SELECT name FROM ad_variant WHERE id = 6')).toEqual(['First tab']);
    await second.getByRole('link', { name: 'Load the current version' }).click();
    await expect.poll(() => field(second, 'Name').inputValue()).toBe('First tab');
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
    expect((await page.goto(`${url}/no/such/page`))?.status()).toBe(404);
    expect([await page.title(), await page.getByRole('heading').textContent()]).toEqual([
      'Page not found · Ad manager',
      'Page not found',
    ]);
    await photograph(page, 'not-found');
  });

  it("refuses a POST from another site's page", async () => {
    const action = `${url}/ad-variants/8/delete`;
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
      ...(await queryMysql(database, 'SELECT * FROM ad_variant WHERE id = 9'))[0],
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
