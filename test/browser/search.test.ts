import type { Page } from 'playwright-core';
import { describe, expect, it } from 'vitest';
import { field, notice, press, useAdManager } from './ad-manager.js';
import { photograph } from './chromium.js';

const { visit, column } = useAdManager();
const LABEL = 'Alpine backpack, blue, M';
const box = (page: Page) => page.getByRole('combobox', { name: 'Product' });
const matches = (page: Page) => page.getByRole('listbox').getByRole('option');
const productOf = async (id: number) =>
  (
    await column(`SELECT p.name FROM ad_variant v LEFT JOIN product p ON p.id = product_id
      WHERE v.id = ${id}`)
  )[0];

async function retype(id: number, text: string): Promise<Page> {
  const page = await visit(`/ad-variants/${id}`);
  await box(page).fill('');
  await box(page).pressSequentially(text);
  return page;
}

describe('the searchable select', () => {
  it('takes a whole label when Save is clicked at once', async () => {
    await press(await retype(1, LABEL), 'Save changes');
    expect(await productOf(1)).toBe(LABEL);
  });

  it.each(['Tab', 'Enter'])('takes a whole label on %s, in any case', async (key) => {
    const page = await retype(2, 'tundra tent, red, s');
    await page.keyboard.press(key);
    await expect.poll(() => box(page).inputValue()).toBe('Tundra tent, red, S');
    expect(await box(page).getAttribute('aria-expanded')).toBe('false');
  });

  it('matches word by word, and takes the highlighted match on Tab', async () => {
    const page = await retype(3, 'backpack blue alpine');
    await expect.poll(() => matches(page).count()).toBe(5);
    await page.keyboard.press('ArrowDown');
    await page.keyboard.press('ArrowDown');
    const highlighted = await matches(page).nth(1).getAttribute('id');
    expect(await box(page).getAttribute('aria-activedescendant')).toBe(highlighted);
    await page.keyboard.press('Tab');
    expect(await page.evaluate('document.activeElement.name')).toBe('placements[0][site]');
    await press(page, 'Save changes');
    expect(await productOf(3)).toBe(LABEL);
  });

  it.each(['no such thing', 'backpack'])(
    'does not save "%s", and restores on Escape',
    async (text) => {
      const before = await productOf(4);
      const page = await retype(4, text);
      await page.getByRole('button', { name: 'Save changes' }).click();
      const complaint = "document.querySelector('input[role=combobox]').validationMessage";
      await expect.poll(() => page.evaluate(complaint)).toContain('Choose one of the matches');
      expect([await box(page).inputValue(), await page.locator('.notice').count()]).toEqual([
        text,
        0,
      ]);

      await box(page).press('Escape');
      expect(await box(page).inputValue()).toBe(before);
      await press(page, 'Save changes');
      expect([await notice(page), await productOf(4)]).toEqual(['Changes saved.', before]);
    },
  );

  it('keeps the value when the search fails', async () => {
    const page = await visit('/ad-variants/5');
    const chosen = await page.locator('select[name=product]').inputValue();
    await page.route('**/products*', (route) => route.abort());
    await box(page).fill(LABEL);
    await page.getByRole('button', { name: 'Save changes' }).click();
    await page.getByText('The search failed').waitFor();
    expect(await page.locator('select[name=product]').inputValue()).toBe(chosen);
  });

  it('saves an emptied input as empty', async () => {
    await press(await retype(6, ''), 'Save changes');
    expect(await productOf(6)).toBe(null);
  });
});

describe('without JavaScript', () => {
  it('searches, chooses and adds a row, saving only at the end', async () => {
    const before = await productOf(7);
    const page = await visit('/ad-variants/7', { javaScriptEnabled: false });
    await field(page, 'Name').fill('Kept along the way');
    await page.getByRole('searchbox').fill('backpack blue alpine');
    expect(await press(page, 'Search')).toBe(200);
    await photograph(page, 'no-script');
    await field(page, 'Product').selectOption({ label: LABEL });
    await press(page, 'Add placement');
    expect(await productOf(7)).toBe(before);

    await field(page, 'Site').nth(2).fill('new.example.com');
    await field(page, 'Daily clicks').nth(2).fill('5');
    await Promise.all([page.waitForNavigation(), page.keyboard.press('Enter')]);
    expect(await productOf(7)).toBe(LABEL);
    expect(await column('SELECT name FROM ad_variant WHERE id = 7')).toEqual([
      'Kept along the way',
    ]);
    expect(await column('SELECT site FROM placement WHERE ad_variant_id = 7')).toContain(
      'new.example.com',
    );
  });

  it('searches rather than drop a search text when Save is pressed', async () => {
    const page = await visit('/ad-variants/8', { javaScriptEnabled: false });
    await page.getByRole('searchbox').fill(LABEL);
    await press(page, 'Save changes');
    expect(await page.locator('.notice').count()).toBe(0);
    await press(page, 'Save changes');
    expect(await productOf(8)).toBe(LABEL);
  });
});
