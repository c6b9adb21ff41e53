import { serve } from '@hono/node-server';
import { Hono } from 'hono';
import { once } from 'node:events';
import type { AddressInfo } from 'node:net';
import type { Browser, Page } from 'playwright-core';
import { collection, defineForm, formsScript, objectSelect } from 'typeorm-bundle/forms';
import { beforeAll, describe, expect, it } from 'vitest';
import { linesOf, open, tagsOf, useShop } from '../forms/support/harness.js';
import { Invoice, Product } from '../forms/support/shop.js';
import { afterThisSuite } from '../support/cleanup.js';
import { press } from './ad-manager.js';
import { launchChromium, openTab } from './chromium.js';

const FORMS = {
  product: defineForm(Product, {
    fields: { name: true, tags: objectSelect({ search: { url: '/product/search' } }) },
  }),
  invoice: defineForm(Invoice, {
    fields: {
      lines: collection({
        fields: {
          product: objectSelect({
            labelGenerator: ({ id, name }: Product) => `No. ${id}: ${name}`,
            search: { url: '/invoice/search' },
          }),
          quantity: true,
        },
      }),
    },
  }),
};

const db = useShop('mysql');
const defer = afterThisSuite();
let browser: Browser;
let origin: string;

beforeAll(async () => {
  const app = new Hono().get('/forms.js', (c) =>
    c.body(formsScript(), 200, { 'content-type': 'text/javascript' }),
  );
  for (const [name, definition] of Object.entries(FORMS)) {
    app.get(`/${name}/search`, async (c) => c.json(await definition.search(db.em, c.req.query())));
    app.on(['GET', 'POST'], `/${name}`, async (c) => {
      const form = await open(definition, db.em, 1);
      if (c.req.method === 'POST' && (await form.submit(c)).ok) return c.text('Saved');
      return c.html(`<script src="/forms.js" defer></script>${await form.render()}`);
    });
  }
  const server = serve({
    fetch: app.fetch,
    port: 0,
    hostname: '127.0.0.1',
    overrideGlobalObjects: false,
  });
  defer(() => server.close());
  await once(server, 'listening');
  origin = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  browser = await launchChromium(defer);
});

const box = (page: Page) => page.getByRole('combobox').last();

describe('a searchable select of several rows', () => {
  it('removes one, and adds what was typed just before Save', async () => {
    const page = await openTab(browser, `${origin}/product`);
    await page.getByRole('button', { name: 'Remove: red' }).click();
    await box(page).fill('bl');
    await page.getByRole('option', { name: 'black' }).click();
    await box(page).fill('blue');
    await press(page, 'Save');
    expect(await tagsOf(db.em, 1)).toEqual([2, 3, 4]);
  });

  it('keeps the chosen ones without JavaScript', async () => {
    const page = await openTab(browser, `${origin}/product`, { javaScriptEnabled: false });
    await page.getByRole('searchbox').fill('blue');
    await press(page, 'Search');
    await page.getByRole('listbox').selectOption(['red', 'green', 'blue']);
    await press(page, 'Save');
    expect(await tagsOf(db.em, 1)).toEqual([1, 2, 3]);
  });
});

describe('a searchable select in a new row', () => {
  it.each([true, false])('takes a generated label (JavaScript: %s)', async (javaScriptEnabled) => {
    const page = await openTab(browser, `${origin}/invoice`, { javaScriptEnabled });
    if (javaScriptEnabled) await page.getByRole('button', { name: 'Add a row' }).click();
    else await press(page, 'Add a row');
    await page.getByLabel('Quantity').last().fill('7');
    await (javaScriptEnabled ? box(page) : page.getByRole('searchbox').last()).fill('No. 3: Rope');
    // Without scripts, the first press only searches.
    if (!javaScriptEnabled) await press(page, 'Save');
    await press(page, 'Save');
    expect(await linesOf(db.em, 1)).toEqual([
      [1, 1],
      [2, 2],
      [3, 7],
    ]);
  });
});
